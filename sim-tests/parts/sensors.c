#include "parts/sensors.h"

#include <math.h>

#include "rig/keys.h"

#define KELVIN 273.15

#define PEAK_SHARE 0.2     // of the time from one commutation to the next
#define PWM_INPUT_VOLTS 10 // 5 V of logic through a divider of 3:2 comes to the same
#define INPUT_FILTER_S 0.03
#define CURRENT_FILTER_S 0.01

enum { NTC_GOOD, NTC_OPEN, NTC_SHORT };

struct sensors {
    struct chip *chip;
    struct front_end is;
    double celsius, supply_volts;
    uint8_t ntc_fault;
};

static void put_volts(struct chip *chip, int8_t input, double volts)
{
    if (input >= 0 && input < CHIP_ADC_INPUTS)
        chip->adc_volts[input] = volts;
}

static void update(void *context)
{
    const struct sensors *sensors = context;
    const struct front_end *is = &sensors->is;
    double ohms = is->ntc_ohms *
                  exp(is->ntc_beta / (sensors->celsius + KELVIN) - is->ntc_beta / (25 + KELVIN));
    double share = sensors->ntc_fault == NTC_OPEN    ? 1
                   : sensors->ntc_fault == NTC_SHORT ? 0
                                                     : ohms / (ohms + is->ntc_series_ohms);
    put_volts(sensors->chip, is->ntc_input,
              sensors->chip->volts * (is->ntc_to_supply ? 1 - share : share));
    put_volts(sensors->chip, is->supply_input, sensors->supply_volts / is->supply_divider);
}

void sensors_add(struct chip *chip, struct front_end front_end)
{
    static const char *const faults[] = {"none", "open", "short", NULL};
    struct sensors *sensors = rig_alloc(chip->rig, sizeof *sensors);
    *sensors = (struct sensors){chip, front_end, .celsius = 25, .supply_volts = 12};
    struct key keys[] = {
        {"ntc.celsius", .number = &sensors->celsius, .least = -55, .most = 200},
        {"ntc.fault", .choice = &sensors->ntc_fault, .choices = faults},
        {"supply.volts", .number = &sensors->supply_volts, .most = 1000},
        {"supply.divider", .number = &sensors->is.supply_divider, .least = 1, .most = 1000},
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
    struct front_end is;
    const struct fan *fan;
    struct net *input; // chops the input's voltage, to make PWM of it
    double full_speed_amps, peak_amps, input_volts;
    double filtered_amps, filtered_volts;
    uint8_t filters_current;
    double commutation; // how far from one to the next, 0 to 1
    bool input_high;
    sim_time filtered_at;
    struct event step;
};

static void filter_input(void *context)
{
    struct fan_sensors *sensors = context;
    sim_time now = sensors->chip->rig->now;
    double *volts = &sensors->filtered_volts;
    double goal = sensors->input_high ? sensors->input_volts / sensors->is.control_divider : 0;
    *volts += (goal - *volts) * -expm1(-IN_SECONDS(now - sensors->filtered_at) / INPUT_FILTER_S);
    put_volts(sensors->chip, sensors->is.control_input, *volts);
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
    sensors->filtered_amps += (amps - sensors->filtered_amps) * -expm1(-step_s / CURRENT_FILTER_S);
    put_volts(sensors->chip, sensors->is.current_input,
              (sensors->filters_current ? sensors->filtered_amps : amps) *
                  sensors->is.volts_per_amp);
    filter_input(sensors);
    event_after(&sensors->step, SECONDS(step_s));
}

void fan_sensors_add(struct chip *chip, struct front_end front_end, const struct fan *fan,
                     struct net *pwm_input)
{
    struct rig *rig = chip->rig;
    struct fan_sensors *sensors = rig_alloc(rig, sizeof *sensors);
    *sensors = (struct fan_sensors){chip,
                                    front_end,
                                    fan,
                                    pwm_input ? pwm_input : net_new(rig, "input", PULL_UP),
                                    .full_speed_amps = 0.5,
                                    .filters_current = true,
                                    .input_volts = pwm_input ? PWM_INPUT_VOLTS : 0};
    event_init(&sensors->step, rig, step_fan_sensors, sensors);
    step_fan_sensors(sensors);
    net_watch(sensors->input, filter_input, sensors);
    key_add(rig, (struct key){"fan.amps", .number = &sensors->full_speed_amps, .most = 100});
    key_add(rig, (struct key){"fan.peak_amps", .number = &sensors->peak_amps, .most = 100});
    key_add(rig, (struct key){"current.filter", .choice = &sensors->filters_current,
                              .choices = key_off_on});
    key_add(rig, (struct key){"input.volts", .number = &sensors->input_volts, .most = 15});
}
