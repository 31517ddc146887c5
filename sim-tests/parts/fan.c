#include "parts/fan.h"

#include <math.h>

#define DUTY_FILTER_S 0.01
#define START_MARGIN_PERCENT 10 // a standing rotor needs this much more duty than a running one
#define LEAST_DRIVE_PERCENT 1
#define STANDING_RPM 30

struct point {
    double duty_percent, speed_percent;
};

// Under its first point a fan stands.
static const struct point curves[][9] = {
    [FAN_LINEAR] = {{10, 13}, {20, 22.5}, {100, 100}},
    [FAN_CONVEX] = {{30, 17},
                    {35, 20},
                    {40, 23},
                    {50, 29},
                    {60, 37},
                    {70, 48},
                    {80, 61},
                    {90, 78},
                    {100, 100}},
    [FAN_SATURATING] = {{10, 20}, {14, 29.6}, {24, 51.6}, {50, 91.8}, {100, 100}},
};

static double speed_percent(const struct point *point, double duty_percent)
{
    while (point[1].duty_percent < duty_percent && point[1].duty_percent < 100)
        point++;
    double slope = (point[1].speed_percent - point->speed_percent) /
                   (point[1].duty_percent - point->duty_percent);
    return fmax(point->speed_percent + slope * (duty_percent - point->duty_percent), 0);
}

// The dither leaves a duty a hair under what was asked for.
static bool reaches(double percent, double limit_percent)
{
    return percent >= limit_percent - 0.005;
}

static double stop_percent(const struct fan *fan)
{
    return fan->stop_percent ? fan->stop_percent : curves[fan->curve]->duty_percent;
}

static double start_percent(const struct fan *fan)
{
    return fan->start_percent ? fmax(fan->start_percent, stop_percent(fan))
                              : fmin(stop_percent(fan) + START_MARGIN_PERCENT, 100);
}

double fan_steady_rpm(const struct fan *fan, double percent)
{
    if (!reaches(percent, stop_percent(fan)))
        return fan->floor_rpm;
    return fmax(fan->max_rpm * speed_percent(curves[fan->curve], percent) / 100, fan->floor_rpm);
}

static void follow_duty(struct fan *fan, double duty, bool enabled)
{
    fan->duty += (duty - fan->duty) * FAN_STEP_S / DUTY_FILTER_S;
    fan->newest = (fan->newest + 1) % FAN_PAST_STEPS;
    fan->past_percent[fan->newest] = (float)(fan->duty * 100);

    uint16_t late = (uint16_t)(fan->dead_time_s / FAN_STEP_S + 0.5);
    double percent = fan->past_percent[(fan->newest + FAN_PAST_STEPS - late) % FAN_PAST_STEPS];
    if (percent < fan->full_under_percent)
        percent = 100;
    double stride = fan->slew_per_s ? fan->slew_per_s * FAN_STEP_S : 100;
    fan->followed_percent += fmax(-stride, fmin(percent - fan->followed_percent, stride));
    if (!enabled)
        fan->followed_percent = 0;
}

static void decide_drive(struct fan *fan, bool enabled)
{
    bool turning = fan->driven || fan->rpm >= STANDING_RPM;
    double least_percent = turning ? stop_percent(fan) : start_percent(fan);
    bool asked = enabled && (fan->floor_rpm || reaches(fan->followed_percent, least_percent));
    fan->waited_s = asked && !turning ? fan->waited_s + FAN_STEP_S : 0;
    fan->driven = asked && !fan->blocked && !fan->dead_motor &&
                  (turning || fan->waited_s >= fan->start_delay_s);
}

static void decide_chatter(struct fan *fan)
{
    bool strains = !fan->driven && fan->rpm == 0 && fan->followed_percent >= LEAST_DRIVE_PERCENT;
    double into_s = fan->chatter_every_s ? fmod(fan->stood_s, fan->chatter_every_s) : fan->stood_s;
    fan->chattering = strains && fan->chatter_hz &&
                      (!fan->chatter_for_s || into_s < fan->chatter_for_s - FAN_STEP_S / 2);
    fan->stood_s = strains ? fan->stood_s + FAN_STEP_S : 0;
}

void fan_step(struct fan *fan, double duty, bool enabled)
{
    follow_duty(fan, duty, enabled);
    decide_drive(fan, enabled);

    double goal_rpm = fan->driven ? fan_steady_rpm(fan, fan->followed_percent) : 0;
    double tau_s = goal_rpm < fan->rpm && fan->coast_tau_s ? fan->coast_tau_s : fan->tau_s;
    fan->rpm += (goal_rpm - fan->rpm) * -expm1(-FAN_STEP_S / tau_s);
    if (!fan->driven && fan->rpm < STANDING_RPM)
        fan->rpm = 0;
    fan->rpm = fan->blocked ? 0 : fmax(fan->rpm, fan->wind_rpm);
    decide_chatter(fan);
}

void fan_init(struct fan *fan)
{
    *fan = (struct fan){.max_rpm = 3000, .tau_s = 1, .pulses = 2};
}
