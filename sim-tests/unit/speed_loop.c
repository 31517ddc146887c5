// The speed loop's limits in docs/fan.md, over many fans. cases/speed_loop.c holds the real image
// to the same ones, over fewer.
#include <math.h>

#include "unit/bench/core_bench.h"

static double any_speed(void)
{
    uint32_t kind = random_between(0, 3);
    return bench.fan.max_rpm * (kind == 0 ? 0.35 : kind == 1 ? 0.8 : random_share(0.35, 0.8));
}

TEST(a_plain_fan_starts_and_steps_within_its_limits)
{
    for (uint32_t round = rounds(150, 3000); round; round--) {
        bench_power_up();
        make_plain_fan(&bench.fan);
        bench_run_ms(random_between(0, 500));
        double limit_s = 4 * bench.fan.tau_s + 6;
        for (uint8_t step = 0; step < 4; step++) {
            struct response response = bench_step(any_speed(), limit_s + 2);
            bench_expect_under(response.overshoot, step ? 0.05 : 0.1);
            bench_expect_under(response.settle_s, limit_s);
            if (step)
                bench_expect_under(response.dip, 0.01);
        }
        bench_expect_under(bench.table.past_causes, 0);
    }
}

TEST(a_known_fan_steps_within_tighter_ones)
{
    for (uint32_t round = rounds(150, 3000); round; round--) {
        bench_power_up();
        make_plain_fan(&bench.fan);
        bench.fan.dead_time_s = fmax(random_share(-0.3, 1), 0);
        bench_know_the_fan();
        double limit_s = 2 * bench.fan.tau_s + 3 * bench.fan.dead_time_s + 2;
        bench_step(any_speed(), 2 * limit_s + 4);
        for (uint8_t step = 0; step < 4; step++) {
            struct response response = bench_step(any_speed(), limit_s + 3);
            bench_expect_under(response.overshoot, 0.03);
            bench_expect_under(response.settle_s, limit_s);
            bench_expect_under(response.dip, 0.02);
        }
        bench_expect_under(bench.table.past_causes, 0);
    }
}

TEST(a_target_out_of_reach_does_not_count_against_the_known_settings)
{
    EACH(double, tau_s, 0.5, 1, 2) {
        bench_power_up();
        bench.fan.tau_s = tau_s;
        bench_know_the_fan();
        bench_step(1.2 * bench.fan.max_rpm, 60);
        bench_step(0.4 * bench.fan.max_rpm, 30);
        bench_expect_under(bench_step(0.8 * bench.fan.max_rpm, 15).settle_s, 2 * tau_s + 2);
    }
}

static void expect_it_to_come_to_rest(double within)
{
    for (uint8_t step = 0; step < 2; step++) {
        double target_rpm =
            fmax(any_speed(), 1.1 * fan_steady_rpm(&bench.fan, bench.fan.stop_percent + 3));
        struct response response = bench_step(target_rpm, 180);
        bench_expect_under(response.last_error, within);
    }
    bench_expect_under(bench.table.past_causes & ROTOR_FAULT_CAUSES, 0);
}

TEST(an_odd_fan_comes_to_rest_at_its_target)
{
    for (uint32_t round = rounds(40, 2000); round; round--) {
        bench_power_up();
        make_odd_fan(&bench.fan);
        expect_it_to_come_to_rest(0.02);
    }
}

TEST(so_does_one_whose_known_settings_are_another_fans)
{
    for (uint32_t round = rounds(20, 1000); round; round--) {
        bench_power_up();
        make_odd_fan(&bench.fan);
        bench_know_the_fan();
        double known_top_rpm = bench.fan.max_rpm;
        fan_init(&bench.fan);
        make_odd_fan(&bench.fan);
        double factor = known_top_rpm * random_share(0.7, 1.4) / bench.fan.max_rpm;
        bench.fan.max_rpm *= factor;
        bench.fan.floor_rpm *= factor;
        bench.fan.wind_rpm *= factor;
        expect_it_to_come_to_rest(0.05);
    }
}

// The loop takes it over as it turns, so no kick shows how light it is, and its ramp hides that.
TEST(so_does_a_light_fan_with_a_ramp_and_a_dead_time)
{
    bench_power_up();
    bench.fan.curve = FAN_CONVEX;
    bench.fan.max_rpm = 9767;
    bench.fan.tau_s = 0.5356;
    bench.fan.dead_time_s = 0.7228;
    bench.fan.slew_per_s = 6.17;
    for (uint8_t second = 0; second < 30; second++) {
        bench.table.trial_duty = 5000;
        trial_renew(&bench.core.trial);
        bench_run_ms(1000);
    }
    bench.table.trial_duty = 0;
    bench_step(4000, 80);
    bench_expect_under(bench_step(7814, 180).last_error, 0.02);
}

TEST(a_load_that_comes_and_goes_does_not_make_it_slow)
{
    bench_power_up();
    for (uint8_t change = 0; change < 20; change++) {
        bench.fan.max_rpm = change % 2 ? 3000 : 2500;
        bench_step(1500, 15);
    }
    bench_expect_under(bench_step(2400, 12).settle_s, 10);
}

TEST(a_fan_that_has_stopped_swinging_gets_its_speed_back)
{
    bench_power_up();
    bench.fan.dead_time_s = 1;
    bench.fan.tau_s = 0.3;
    bench_step(2000, 60);
    bench.fan.dead_time_s = 0;
    assert_true(bench_step(1050, 60).settle_s > 7.2);
    for (uint8_t step = 0; step < 12; step++)
        bench_step(step % 2 ? 1050 : 2400, 60);
    bench_expect_under(bench_step(2400, 10).settle_s, 7.2);
}

// These speeds lie under the least that each fan can hold.
TEST(a_fan_that_is_asked_for_too_little_settles_just_above_where_it_cuts_out)
{
    EACH(double, tau_s, 0.3, 1, 5)
        EACH(double, target_rpm, 200, 400, 600) {
            bench_power_up();
            bench.fan.tau_s = tau_s;
            bench.fan.stop_percent = 24;
            bench_step(target_rpm, 240);
            for (uint8_t second = 0; second < 30; second++) {
                bench_run_ms(1000);
                bench_expect_under(fabs(bench.table.duty - 2700.0), 300);
            }
            assert_int_equal(bench.table.causes, CAUSE_CANNOT_REACH);
            assert_int_equal(bench.table.past_causes & ROTOR_FAULT_CAUSES, 0);
        }
}

// The floor rises in steps, and may land just under the edge.
TEST(so_does_one_that_cuts_out_at_any_other_duty)
{
    for (uint32_t round = rounds(60, 400); round; round--) {
        bench_power_up();
        bench.fan.tau_s = random_share(0.3, 0.5);
        bench.fan.stop_percent = random_share(20, 26);
        bench_step(random_between(200, 500), 240);
        for (uint8_t look = 0; look < 100; look++) {
            bench_run_ms(100);
            bench_expect_under(fabs(bench.table.duty / 100.0 - bench.fan.stop_percent - 3), 3);
        }
    }
}
