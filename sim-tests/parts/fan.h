// A fan's motor and rotor, with the habits of real ones. It knows no wires, so tests on the host
// can turn it too. docs/simulator.md describes each field under its key.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define FAN_STEP_S 0.001

enum { FAN_MOST_DEAD_S = 5, FAN_PAST_STEPS = FAN_MOST_DEAD_S * 1000 + 1 };
enum fan_curve { FAN_LINEAR, FAN_CONVEX, FAN_SATURATING };

struct fan {
    double max_rpm, tau_s, pulses;
    uint8_t curve, blocked;

    // Habits. Each is off at 0.
    double dead_time_s, slew_per_s, coast_tau_s;
    double start_percent, stop_percent, start_delay_s;
    double floor_rpm, full_under_percent, wind_rpm;
    double chatter_hz, chatter_for_s, chatter_every_s;
    uint8_t dead_motor;

    double rpm;  // the true speed
    double duty; // 0 to 1, as the fan's own driver measures it
    bool driven;
    bool chattering; // its tach toggles at chatter_hz, though it stands

    double followed_percent; // the duty after the dead time and the slew
    double waited_s, stood_s;
    uint16_t newest;
    float past_percent[FAN_PAST_STEPS];
};

// A plain fan of 3000 rpm.
void fan_init(struct fan *fan);
// Moves on by FAN_STEP_S. `enabled` is false while its driver has no supply or is not in drive
// mode.
void fan_step(struct fan *fan, double duty, bool enabled);
// Where a sound fan that is turning ends up at this duty.
double fan_steady_rpm(const struct fan *fan, double percent);
