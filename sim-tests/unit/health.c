// The judge, over many fans: a sound one never closes the relay, and a broken one does for good.
#include <math.h>

#include "unit/bench/core_bench.h"

static void give_any_command(void)
{
    switch (random_between(0, 5)) {
    case 0:
        bench_command(MODE_STOP, 0);
        break;
    case 1:
        bench_command(MODE_DUTY, random_between(0, 1) ? 10000 : random_between(100, 10000));
        break;
    case 2:
        bench_command(MODE_DUTY, random_between(3500, 10000));
        break;
    default:
        bench_command(MODE_RPM, bench.fan.max_rpm * random_share(0.05, 1.2));
    }
}

static void run_any_time(void)
{
    bench_run_ms((uint32_t)(30 * pow(1000, random_share(0, 1))));
}

TEST(a_sound_fan_never_closes_its_relay)
{
    for (uint32_t round = rounds(200, 10000); round; round--) {
        bench_power_up();
        make_odd_fan(&bench.fan);
        if (random_between(0, 3) == 0)
            bench_know_the_fan();
        bench.table.stop_cuts_supply = random_between(0, 3) == 0;
        for (uint8_t event = 0; event < 12 && !(bench.table.past_causes & ROTOR_FAULT_CAUSES);
             event++) {
            give_any_command();
            run_any_time();
            bench_expect_under(bench.table.past_causes & ROTOR_FAULT_CAUSES, 0);
        }
    }
}

TEST(a_broken_fan_closes_it_within_a_minute_and_it_stays_closed_until_the_fan_is_mended)
{
    for (uint32_t round = rounds(100, 5000); round; round--) {
        bench_power_up();
        make_odd_fan(&bench.fan);
        bool by_speed = random_between(0, 1);
        double share = random_share(0.55, 1);
        bench_command(by_speed ? MODE_RPM : MODE_DUTY,
                      share * (by_speed ? bench.fan.max_rpm : 10000));
        bench_run_ms(random_between(60000, 70000));
        uint8_t *fault = random_between(0, 1) ? &bench.fan.blocked : &bench.fan.dead_motor;
        bench.fan.wind_rpm = fmin(bench.fan.wind_rpm, bench.fan.rpm * 0.4);
        // Chatter near the speed that it had cannot be told from that speed.
        double chatter_share = bench.fan.chatter_hz * 30 / bench.fan.rpm;
        if (chatter_share > 0.4 && chatter_share < 2.3)
            bench.fan.chatter_hz = 0;
        *fault = true;

        bench_run_ms(60000);
        for (uint16_t step = 0; step < 1000; step++, bench_run_ms(64))
            if (!bench.table.faults) {
                bench_expect_under(!bench.table.faults, 0);
                break;
            }
        *fault = false;
        bench_run_ms(90000);
        bench_expect_under(bench.table.faults, 0);
    }
}
