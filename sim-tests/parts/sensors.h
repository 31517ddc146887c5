// The analogue front end: what the board's dividers put on the ADC pins.
#pragma once

#include "parts/fan.h"
#include "rig/chip/chip.h"

enum { NO_INPUT = -1 };

struct front_end {
    int8_t ntc_input, supply_input, current_input, control_input; // of the ADC
    double ntc_ohms, ntc_beta, ntc_series_ohms;
    bool ntc_to_supply; // and not to ground
    double supply_divider, control_divider, volts_per_amp;
};

// The NTC and the supply.
void sensors_add(struct chip *chip, struct front_end front_end);
// The fan's current, and the 0-10 V or PWM input.
// The control input is a net of its own unless `pwm_input` is given.
void fan_sensors_add(struct chip *chip, struct front_end front_end, const struct fan *fan,
                     struct net *pwm_input);
