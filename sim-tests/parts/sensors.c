#include "parts/sensors.h"

#include <math.h>

#include "rig/keys.h"

#define NTC_OHMS 100e3 // at 25 degrees
#define NTC_BETA 4450
#define NTC_PULL_UP_OHMS 10e3
#define KELVIN 273.15

#define SHUNT_VOLTS_PER_AMP 1
#define PEAK_SHARE 0.2 // of the time from one commutation to the next
#define INPUT_DIVIDER 3
#define PWM_INPUT_VOLTS 10 // 5 V of logic through a divider of 3:2 comes to the same
#define INPUT_FILTER_S 0.03

enum { NTC_INPUT, SUPPLY_INPUT, CURRENT_INPUT, CONTROL_INPUT };
enum { NTC_GOOD, NTC_OPEN, NTC_SHORT };

struct sensors {
    struct chip *chip;
    double celsius, supply_volts, supply_divider;
    uint8_t ntc_fault;
};

static void update(void *context)
{
    const struct sensors *sensors = context;
    double *volts = sensors->chip->adc_volts;
    double ohms = NTC_OHMS * exp(NTC_BETA / (sensors->celsius + KELVIN) - NTC_BETA / (25 + KELVIN));
    volts[NTC_INPUT] = sensors->ntc_fault == NTC_OPEN ? CHIP_VOLTS
                       : sensors->ntc_fault == NTC_SHORT
                           ? 0
                           : CHIP_VOLTS * ohms / (ohms + NTC_PULL_UP_OHMS);
    volts[SUPPLY_INPUT] = sensors->supply_volts / sensors->supply_divider;
}

void sensors_add(struct chip *chip)
{
    static const char *const faults[] = {"none", "open", "short", NULL};
    struct sensors *sensors = rig_alloc(chip->rig, sizeof *sensors);
    *sensors = (struct sensors){chip, .celsius = 25, .supply_volts = 12, .supply_divider = 11};
    struct key keys[] = {
        {"ntc.celsius", .number = &sensors->celsius, .least = -55, .most = 200},
        {"ntc.fault", .choice = &sensors->ntc_fault, .choices = faults},
        {"supply.volts", .number = &sensors->supply_volts, .most = 1000},
        {"supply.divider", .number = &sensors->supply_divider, .least = 1, .most = 1000},
    };
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        keys[i].changed = update;
        keys[i].context = sensors;
        key_add(chip->rig, keys[i]);
    }
    update(sensors);
}

struct fan_sensors {
    struct chip *chip;
    const struct fan *fan;
    struct net *input; // chops the input's voltage, to make PWM of it
    double full_speed_amps, peak_amps, input_volts;
    double commutation; // how far from one to the next, 0 to 1
    bool input_high;
    sim_time filtered_at;
    struct event step;
};

static void filter_input(void *context)
{
    struct fan_sensors *sensors = context;
    sim_time now = sensors->chip->rig->now;
    double *volts = &sensors->chip->adc_volts[CONTROL_INPUT];
    double goal = sensors->input_high ? sensors->input_volts / INPUT_DIVIDER : 0;
    *volts += (goal - *volts) * -expm1(-IN_SECONDS(now - sensors->filtered_at) / INPUT_FILTER_S);
    sensors->filtered_at = now;
    sensors->input_high = sensors->input->level;
}

// Current goes with the cube of the speed; a blocked motor draws twice its most.
static void step_fan_sensors(void *context)
{
    struct fan_sensors *sensors = context;
    const struct fan *fan = sensors->fan;
    double share = fan->blocked ? 2 * fan->duty : fan->driven ? pow(fan->rpm / fan->max_rpm, 3) : 0;
    double amps = share * sensors->full_speed_amps, step_s = sensors->peak_amps ? 100e-6 : 2e-3;
    sensors->commutation = fmod(sensors->commutation + step_s * fan->rpm / 60 * 2 * fan->pulses, 1);
    if (fan->driven && sensors->commutation < PEAK_SHARE)
        amps += sensors->peak_amps;
    sensors->chip->adc_volts[CURRENT_INPUT] = amps * SHUNT_VOLTS_PER_AMP;
    filter_input(sensors);
    event_after(&sensors->step, SECONDS(step_s));
}

void fan_sensors_add(struct chip *chip, const struct fan *fan, struct net *pwm_input)
{
    struct rig *rig = chip->rig;
    struct fan_sensors *sensors = rig_alloc(rig, sizeof *sensors);
    *sensors = (struct fan_sensors){
        chip, fan, pwm_input ? pwm_input : net_new(rig, "input", PULL_UP), .full_speed_amps = 0.5,
        .input_volts = pwm_input ? PWM_INPUT_VOLTS : 0};
    event_init(&sensors->step, rig, step_fan_sensors, sensors);
    step_fan_sensors(sensors);
    net_watch(sensors->input, filter_input, sensors);
    key_add(rig, (struct key){"fan.amps", .number = &sensors->full_speed_amps, .most = 100});
    key_add(rig, (struct key){"fan.peak_amps", .number = &sensors->peak_amps, .most = 100});
    key_add(rig, (struct key){"input.volts", .number = &sensors->input_volts, .most = 15});
}
