#include "support/odd_fans.h"

#include <math.h>

double random_share(double least, double most)
{
    return least + (most - least) * random_between(0, 1000) / 1000;
}

void make_plain_fan(struct fan *fan)
{
    fan->curve = (uint8_t)random_between(FAN_LINEAR, FAN_SATURATING);
    fan->tau_s = 0.3 * pow(5 / 0.3, random_share(0, 1));
    fan->max_rpm = round(1500 * pow(8, random_share(0, 1)));
}

static void add_habit(struct fan *fan)
{
    switch (random_between(0, 8)) {
    case 0:
        fan->dead_time_s = random_share(0.1, 1);
        break;
    case 1:
        fan->slew_per_s = 2 * pow(25, random_share(0, 1));
        break;
    case 2:
        fan->coast_tau_s = fmin(fan->tau_s * random_share(1, 6), 10);
        break;
    case 3:
        fan->stop_percent = random_share(10, 30);
        fan->start_percent = fan->stop_percent + random_share(0, 10);
        break;
    case 4:
        fan->start_delay_s = random_share(0.5, 5);
        break;
    case 5:
        fan->floor_rpm = round(fan->max_rpm * random_share(0.15, 0.5));
        break;
    case 6:
        fan->full_under_percent = random_share(1, 4);
        break;
    case 7:
        fan->wind_rpm = round(fan->max_rpm * random_share(0.05, 0.2));
        break;
    default:
        fan->chatter_hz = round(3 * pow(100, random_share(0, 1)));
    }
}

void make_odd_fan(struct fan *fan)
{
    make_plain_fan(fan);
    for (uint32_t habits = random_between(0, 3); habits; habits--)
        add_habit(fan);
    // Under a floor or a wind a slow ramp shows no answer for longer than a dead motor may take.
    if (fan->slew_per_s && (fan->floor_rpm || fan->wind_rpm))
        fan->slew_per_s = fmax(fan->slew_per_s, 5);
}

double least_tuned_rpm(const struct fan *fan)
{
    double unslowed_rpm = fmax(fan->floor_rpm, fan->wind_rpm);
    double cut_out_rpm = fan_steady_rpm(fan, fan->stop_percent + 3);
    return fmax(0.35 * fan->max_rpm, fmax(unslowed_rpm * 4 / 3, 1.1 * cut_out_rpm));
}

double tuned_limit_s(const struct fan *fan, double measured_lag_s, double measured_dead_s)
{
    return fan->slew_per_s ? 2 * measured_lag_s + 3 * measured_dead_s + 2
                           : 2 * fmax(fan->tau_s, fan->coast_tau_s) + 3 * fan->dead_time_s + 2;
}

text describe_fan(const struct fan *fan)
{
    static const text curves[] = {"linear", "convex", "saturating"};
    const struct {
        text key;
        double value;
    } numbers[] = {
        {"max_rpm", fan->max_rpm},           {"tau", fan->tau_s},
        {"dead_time", fan->dead_time_s},     {"slew", fan->slew_per_s},
        {"coast_tau", fan->coast_tau_s},     {"start_percent", fan->start_percent},
        {"stop_percent", fan->stop_percent}, {"start_delay", fan->start_delay_s},
        {"floor_rpm", fan->floor_rpm},       {"full_under", fan->full_under_percent},
        {"wind_rpm", fan->wind_rpm},         {"chatter_hz", fan->chatter_hz},
        {"blocked", fan->blocked},           {"dead_motor", fan->dead_motor},
    };
    text options = format("--set fan.curve=%s", curves[fan->curve]);
    for (size_t i = 0; i < sizeof numbers / sizeof numbers[0]; i++)
        if (numbers[i].value)
            options = format("%s --set fan.%s=%g", options, numbers[i].key, numbers[i].value);
    return options;
}
