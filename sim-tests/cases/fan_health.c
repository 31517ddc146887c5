// Is the fan well? The real images, with the habits and failures of real fans. unit/health.c tries
// many more fans on the host.
#include <math.h>

#include "support/master.h"

enum { ROTOR_FAULT = 0x0004 };

static void boot(enum bus bus)
{
    master_power_up(bus, "nano");
}

static void expect_one_steady_fault(uint16_t causes)
{
    master_await_relay(true, 30);
    const struct trace *relay = probe("fault");
    master_poll(45);
    assert_int_equal(relay->count, 0);
    assert_int_equal(master_status().faults, ROTOR_FAULT);
    assert_int_equal(master_get(R_CAUSES) & ~CANNOT_REACH, causes);
}

TEST(a_fan_that_falls_far_under_what_it_has_shown_is_too_slow)
{
    EACH_BUS_IN_SOAK(bus, LIN)
    {
        boot(bus);
        master_command(MODE_RPM, 2000);
        master_poll(10);
        set("fan.max_rpm=200");
        expect_one_steady_fault(TOO_SLOW);
        set("fan.max_rpm=3000");
        master_await_relay(false, 10);
        master_poll(8);
        master_expect_speed(2000, 1);
    }
}

TEST(a_dead_motor_in_the_wind_closes_the_relay)
{
    EACH(bus_kind, bus, BUSES)
        SAMPLED(double, sound_s, 0, 10) {
            boot(bus);
            set("ntc.celsius=%d", bus == IMOTION ? 25 : 60);
            set("fan.wind_rpm=300");
            set("fan.dead_motor=%d", !sound_s);
            master_command(MODE_CURVE, 0);
            master_poll(sound_s);
            set("fan.dead_motor=1");
            expect_one_steady_fault(sound_s ? TOO_SLOW : WILL_NOT_START);
        }
}

TEST(so_does_one_in_a_wind_that_rises_as_if_it_had_started)
{
    EACH(text, name, "nano", "m168pa") {
        master_power_up(name[0] == 'n' ? LIN : MODBUS, name);
        set("ntc.celsius=60");
        set("fan.dead_motor=1");
        set("fan.wind_rpm=280");
        set("fan.wind_rpm=290@2s");
        set("fan.wind_rpm=300@3s");
        master_command(MODE_CURVE, 0);
        expect_one_steady_fault(TOO_SLOW);
    }
}

TEST(a_slow_fan_that_draws_current_or_whose_speed_is_known_is_sound)
{
    EACH(bool, known, false, true) {
        boot(MODBUS);
        set("fan.max_rpm=400");
        set("fan.amps=%g", known ? 0.05 : 0.5);
        master_put(R_KNOWN_RPM + 4, known ? 400 : 0);
        master_command(MODE_DUTY, 10000);
        master_poll(35);
        master_expect_no_fault_so_far();
    }
}

TEST(a_small_fan_that_shows_no_current_is_sound_from_500_rpm)
{
    boot(MODBUS);
    set("fan.max_rpm=560");
    set("fan.tau=0.2");
    set("fan.amps=0.05");
    master_command(MODE_DUTY, 10000);
    master_poll(28);
    master_expect_no_fault_so_far();
}

TEST(a_gale_does_not_set_the_standard)
{
    EACH(uint16_t, mode, MODE_DUTY, MODE_RPM) {
        boot(LIN);
        master_command(mode, mode == MODE_DUTY ? 8000 : 2400);
        master_poll(14);
        EACH(uint16_t, rpm, 3300, 4300, 5400, 6500, 6500, 6500, 6500, 6500, 6500, 0) {
            set("fan.wind_rpm=%u", rpm);
            master_poll(1);
        }
        master_poll(35);
        master_expect_no_fault_so_far();
        expect_near(board->fan->rpm, 2410, 20);
    }
}

TEST(clearing_the_faults_does_not_hide_a_fan_that_is_still_too_slow)
{
    boot(IMOTION);
    master_command(MODE_DUTY, 10000);
    master_poll(8);
    set("fan.max_rpm=900");
    master_await_relay(true, 30);
    master_put(R_CLEAR_FAULTS, 1);
    master_poll(0.1);
    master_await_relay(true, 2.6);
}

TEST(a_fan_that_has_only_run_at_part_duty_is_still_held_to_that)
{
    EACH(text, name, "nano", "m168pa")
        SAMPLED(text, failure, "dead_motor=1", "max_rpm=900") {
            master_power_up(MODBUS, name);
            master_command(MODE_RPM, 1500);
            master_poll(20);
            set("fan.wind_rpm=900");
            set("fan.%s", failure);
            expect_one_steady_fault(TOO_SLOW);
        }
}

TEST(a_motor_that_no_longer_draws_current_is_dead_even_in_a_strong_draught)
{
    typedef struct {
        uint16_t mode, before, after, wind_rpm;
    } row;
    EACH(row, fan, {MODE_DUTY, 3500, 10000, 900}, {MODE_RPM, 2400, 2400, 1400},
         {MODE_DUTY, 9000, 9000, 2200}) {
        master_power_up(MODBUS, fan.mode == MODE_RPM ? "m168pa" : "nano");
        master_command(fan.mode, fan.before);
        master_poll(16);
        set("fan.dead_motor=1");
        set("fan.wind_rpm=%u", fan.wind_rpm);
        master_command(fan.mode, fan.after);
        master_await_relay(true, 30);
        assert_int_equal(master_get(R_CAUSES) & ~CANNOT_REACH, TOO_SLOW);
    }
}

TEST(a_speed_that_has_sagged_does_not_become_the_standard)
{
    boot(MODBUS);
    master_command(MODE_DUTY, 4000);
    master_poll(15);
    set("fan.wind_rpm=700");
    set("fan.dead_motor=1");
    master_poll(12);
    master_command(MODE_DUTY, 10000);
    expect_one_steady_fault(TOO_SLOW);
}

TEST(clearing_the_faults_at_any_moment_gives_a_whole_new_attempt)
{
    EACH(double, after_s, 0.5, 2, 4, 6) {
        boot(MODBUS);
        master_command(MODE_DUTY, 5000);
        master_poll(5);
        set("fan.blocked=1");
        master_await_relay(true, 2);
        master_poll(after_s);
        master_put(R_CLEAR_FAULTS, 1);
        master_poll(1.5);
        assert_int_equal(master_status().faults, 0);
        master_await_relay(true, 3);
    }
}

TEST(known_speeds_that_do_not_rise_are_not_followed)
{
    EACH(uint8_t, mistyped, 0, 2, 4) {
        boot(MODBUS);
        for (uint8_t point = 0; point < 5; point++) {
            double rpm = fan_steady_rpm(board->fan, 20 * (point + 1));
            double slip = point != mistyped ? 1 : point < 4 ? 10 : 0.1;
            master_put(R_KNOWN_RPM + point, (uint16_t)(rpm * slip));
        }
        master_put(R_KNOWN_LAG, 1000);
        master_command(MODE_RPM, 1500);
        master_poll(25);
        master_expect_speed(1500, 2);
        master_expect_no_fault_so_far();
    }
}

TEST(a_dead_motor_in_still_air_closes_it_too)
{
    EACH(uint16_t, rpm, 900, 2500) {
        boot(MODBUS);
        master_command(MODE_RPM, rpm);
        master_poll(10);
        set("fan.dead_motor=1");
        master_await_relay(true, 15);
    }
}

TEST(known_speeds_catch_a_fan_that_is_failing_from_power_on)
{
    EACH(text, name, "nano", "m168pa")
        EACH(bool, known, false, true) {
            master_power_up(MODBUS, name);
            for (uint8_t point = 0; point < 5 && known; point++)
                master_put(R_KNOWN_RPM + point,
                           (uint16_t)fan_steady_rpm(board->fan, 20 * (point + 1)));
            set("fan.max_rpm=1100");
            master_command(MODE_DUTY, 4000);
            master_poll(40);
            assert_int_equal(master_get(R_CAUSES), known ? TOO_SLOW : 0);
        }
}

TEST(a_blocked_rotor_whose_tach_chatters_closes_the_relay)
{
    EACH(bus_kind, bus, BUSES)
        EACH(double, hz, 266, 3)
            SAMPLED(double, sound_s, 0, 10) {
                boot(bus);
                set("fan.chatter_hz=%g", hz);
                set("fan.blocked=%d", !sound_s);
                master_command(bus == IMOTION ? MODE_DUTY : MODE_RPM, bus == IMOTION ? 5000 : 1500);
                master_poll(sound_s);
                set("fan.blocked=1");
                expect_one_steady_fault(sound_s ? STALLED : WILL_NOT_START);
                assert_true(master_status().rpm < 100);
                set("fan.blocked=0");
                master_await_relay(false, 30);
            }
}

TEST(bursts_of_chatter_make_one_steady_fault_which_clears_after_sound_running)
{
    EACH(bus_kind, bus, BUSES)
        SAMPLED(double, hz, 5, 50) {
            boot(bus);
            set("fan.chatter_hz=%g", hz);
            set("fan.chatter_for=%g", 5 / hz);
            set("fan.chatter_every=5");
            master_command(MODE_RPM, 1500);
            master_poll(10);
            set("fan.blocked=1");
            master_await_relay(true, 30);
            const struct trace *relay = probe("fault");
            master_poll(60);
            assert_int_equal(relay->count, 0);
            set("fan.blocked=0");
            expect_between(master_await_relay(false, 15), 4, 15);
        }
}

TEST(a_fan_that_is_asked_for_far_too_much_is_sound)
{
    EACH_BUS_IN_SOAK(bus, IMOTION)
    {
        boot(bus);
        master_command(MODE_RPM, 20000);
        master_poll(45);
        assert_int_equal(master_get(R_CAUSES), CANNOT_REACH);
        master_expect_no_fault_so_far();
    }
}

TEST(a_new_count_of_pulses_is_no_fault)
{
    boot(MODBUS);
    master_command(MODE_DUTY, 10000);
    EACH(uint16_t, pulses, 1, 5, 2) {
        master_put(R_PULSES_PER_TURN, pulses);
        master_poll(30);
        expect_near(master_get(R_RPM), 6000.0 / pulses, 1);
    }
    master_expect_no_fault_so_far();
}

TEST(a_reset_does_not_make_a_weak_fan_look_sound)
{
    boot(MODBUS);
    master_command(MODE_DUTY, 10000);
    master_poll(10);
    set("fan.max_rpm=900");
    master_await_relay(true, 30);
    chip_press_reset(board->chip);
    run(MS(100));
    master_await_relay(true, 30);
}

TEST(a_blocked_fans_relay_stays_closed_while_its_wires_are_used_for_something_else)
{
    EACH(bus_kind, bus, BUSES)
        EACH(uint16_t, address, R_TRIAL_DUTY, R_SWAN_COMMAND) {
            boot(bus);
            set("fan.tau=0.2");
            attach("swan-driver");
            set("fan.blocked=1");
            master_command(MODE_RPM, 1500);
            master_await_relay(true, 30);
            const struct trace *relay = probe("fault");
            master_put(address, address == R_TRIAL_DUTY ? 10000 : 1);
            master_poll(address == R_TRIAL_DUTY ? 3 : 7);
            assert_true(relay->count == 0 && master_status().faults == ROTOR_FAULT);
            set("fan.blocked=0");
            master_await_relay(false, 15);
        }
}
