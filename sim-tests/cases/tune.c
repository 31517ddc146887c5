// The sweep of `fanwire tune` on the real image, in simulated time, and how the fan then steps.
// cases/tool.c runs the command itself.
#include <math.h>

#include "parts/fan.h"
#include "support/modbus.h"
#include "support/odd_fans.h"
#include "support/shell.h"
#include "tools/fanwire/sweep.h"

static void send(uint8_t percent)
{
    put(R_TRIAL_DUTY, percent ? percent * 100 : 1);
}

static uint16_t read_rpm(void)
{
    return get(R_RPM);
}

static double now_s(void)
{
    return IN_SECONDS(rig->now);
}

static void show(double share_done, const char *step)
{
    assert_true(share_done <= 1 && *step);
}

// Returns the settling limit.
static double tune(void)
{
    static struct sweep_findings found;
    assert_null(sweep_run(&(struct sweep_port){send, read_rpm, now_s, show}, &found));
    put(R_TRIAL_DUTY, 0);
    for (uint8_t point = 0; point < SWEEP_POINTS; point++)
        put(R_KNOWN_RPM + point, found.rpm_at[point]);
    put(R_KNOWN_LAG, (uint16_t)lround(found.lag_s * 1000));
    put(R_KNOWN_DEAD, (uint16_t)lround(found.dead_s * 1000));
    return tuned_limit_s(board->fan, fmax(found.rise.lag_s, found.fall.lag_s),
                         fmax(found.rise.dead_s, found.fall.dead_s));
}

static void expect_good_step(double target_rpm, double limit_s)
{
    double sign = target_rpm > board->fan->rpm ? 1 : -1, start_s = now_s();
    command_fan(MODE_RPM, (uint16_t)target_rpm);
    for (; now_s() < start_s + limit_s + 3; run(MS(10))) {
        double past = (board->fan->rpm / target_rpm - 1) * sign;
        if (past > 0.03 || (now_s() > start_s + limit_s && fabs(past) > 0.02))
            fail_msg("%.1f %% past %.0f rpm after %.1f s of %.1f, on %s", past * 100, target_rpm,
                     now_s() - start_s, limit_s, describe_fan(board->fan));
    }
}

TEST(a_tuned_fan_with_habits_meets_the_limit_for_a_known_one)
{
    for (uint32_t round = rounds(1, 20); round; round--) {
        modbus_power_up("nano/fan-modbus");
        struct fan *fan = board->fan;
        while (count_of(describe_fan(fan), "--set") < 4) {
            fan_init(fan);
            make_odd_fan(fan);
        }
        double limit_s = tune(), low_rpm = ceil(least_tuned_rpm(fan));
        command_fan(MODE_RPM, (uint16_t)low_rpm);
        run(SECONDS(3 * limit_s + 30));
        expect_good_step(floor(0.8 * fan->max_rpm), limit_s);
        expect_good_step(low_rpm, limit_s);
        assert_int_equal(get(R_PAST_CAUSES) & (STALLED | WILL_NOT_START | TOO_SLOW), 0);
    }
}
