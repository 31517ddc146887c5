// Single rules of docs/fan.md, each on one plain fan, on the host.
#include <string.h>

#include "firmware/core/arithmetic.h"
#include "unit/bench/core_bench.h"

TEST(a_silent_master_is_lost_within_a_step_of_its_time_out)
{
    EACH(uint16_t, timeout_ms, 320, 321, 4000) {
        bench_power_up();
        bench.core.command.timeout_ms = timeout_ms;
        bench_command(MODE_RPM, 1500);
        while (!(bench.table.causes & CAUSE_BUS_LOST) && bench.now_ms < 5000)
            bench_run_ms(1);
        // The first step may come at once, so one more is waited for.
        expect_between(bench.now_ms - STEP_MS, timeout_ms, timeout_ms + STEP_MS - 1);
    }
}

TEST(the_best_speed_is_remembered_while_the_fan_runs_slowly)
{
    bench_power_up();
    bench_command(MODE_DUTY, 10000);
    bench_run_ms(10000);
    bench.fan.max_rpm = 1200;
    bench_command(MODE_DUTY, 3000);
    bench_run_ms(20000);
    assert_int_equal(bench.table.faults, 0);
    bench_command(MODE_DUTY, 10000);
    bench_run_ms(30000);
    assert_int_equal(bench.table.causes, CAUSE_TOO_SLOW);
}

TEST(a_leap_of_the_reading_is_given_a_moment_before_the_fan_is_started_again)
{
    bench_power_up();
    bench_command(MODE_DUTY, 3000);
    bench_run_ms(10000);
    bench.fan.rpm = bench.fan.wind_rpm = 2800;
    for (uint16_t ms = 0; ms < 300; ms++, bench_run_ms(1))
        assert_int_equal(bench.table.state, STATE_RUNNING);
}

TEST(known_speeds_that_fall_or_are_missing_are_not_followed)
{
    enum { WHOLE, FALLING, MISSING };
    EACH(uint8_t, speeds, WHOLE, FALLING, MISSING) {
        bench_power_up();
        bench_know_the_fan();
        if (speeds == FALLING)
            bench.table.known_rpm[1] = bench.table.known_rpm[2] + 1;
        if (speeds == MISSING)
            memset(bench.table.known_rpm, 0, sizeof bench.table.known_rpm);
        bench_command(MODE_RPM, 1500);
        bench_run_ms(10000);
        assert_int_equal(bench.core.rotor.loop.way,
                         speeds == WHOLE ? LOOP_FEEDS_FORWARD : LOOP_LEARNS);
        expect_near(bench.fan.rpm, 1500, 15);
    }
}
