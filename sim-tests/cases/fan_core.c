// The fan's modes, limits, faults and fail-safe rules, through fan-modbus.
#include "parts/fan.h"
#include "support/modbus.h"

static void boot(void)
{
    modbus_power_up("nano/fan-modbus");
    set("fan.tau=0.3");
}

static double duty_on_the_wire(void)
{
    const struct trace *pwm = probe("pwm");
    run(MS(256));
    return trace_duty(pwm, rig->now - MS(256), rig->now) * 100;
}

static double settled_duty(void)
{
    run(SECONDS(1));
    return duty_on_the_wire();
}

static void expect_faults(uint16_t faults, uint16_t causes)
{
    assert_int_equal(get(R_CAUSES), causes);
    assert_int_equal(get(0xD007), faults);
    assert_int_equal(net("fault")->level, faults != 0);
}

TEST(duty_is_25_khz_fine_to_a_thousandth_and_steady_at_its_ends)
{
    EACH(text, image, "nano/fan-modbus", "m324pa/fan-modbus") {
        modbus_power_up(image);
        const struct trace *pwm = probe("pwm");
        EACH(uint16_t, duty, 5000, 5010, 5020, 3333, 9990) {
            command_fan(MODE_DUTY, duty);
            expect_near(settled_duty(), duty / 100.0, 0.02);
            assert_int_equal(get(R_DUTY), duty);
        }
        command_fan(MODE_DUTY, 5000);
        run(MS(200));
        assert_int_equal(trace_count(pwm, rig->now - MS(100), rig->now), 2 * 2500);
        EACH(uint16_t, duty, 10000, 0) {
            command_fan(MODE_DUTY, duty);
            run(MS(200));
            assert_true(net("pwm")->changed_at < rig->now - MS(100) && net("pwm")->level == !!duty);
        }
    }
}

TEST(limits_bound_the_speed_and_the_duty)
{
    boot();
    put(R_LEAST_RPM, 900);
    put(R_MOST_RPM, 2000);
    EACH(uint16_t, target, 100, 2900) {
        command_fan(MODE_RPM, target);
        run(SECONDS(7));
        expect_near(board->fan->rpm, target < 900 ? 900 : 2000, 10);
    }
    put(R_LEAST_DUTY, 2500);
    command_fan(MODE_DUTY, 100);
    expect_near(settled_duty(), 25, 0.02);
}

TEST(up_and_down_have_their_own_ramps)
{
    boot();
    command_fan(MODE_RPM, 1000);
    run(SECONDS(2));
    put(R_RAMP_UP, 100);
    put(R_RAMP_DOWN, 250);
    command_fan(MODE_RPM, 2000);
    run(SECONDS(5));
    expect_near(get(R_SET_RPM), 1505, 8);
    run(SECONDS(6));
    command_fan(MODE_RPM, 1000);
    run(SECONDS(2));
    expect_near(get(R_SET_RPM), 1490, 15);
}

TEST(a_kick_does_not_come_down_by_the_ramp)
{
    boot();
    set("fan.start_delay=2");
    put(R_RAMP_DOWN, 100);
    command_fan(MODE_DUTY, 2500);
    run(SECONDS(3));
    expect_near(settled_duty(), 25, 0.1);
}

TEST(a_duty_on_trial_is_sent_as_it_is_for_2_s_and_the_command_then_goes_on)
{
    boot();
    put(R_LEAST_DUTY, 3000);
    put(R_RAMP_DOWN, 100);
    command_fan(MODE_DUTY, 5000);
    run(SECONDS(2));
    EACH(uint16_t, duty, 9000, 300, 300, 300) {
        put(R_TRIAL_DUTY, duty);
        run(MS(700));
        expect_near(settled_duty(), duty / 100.0, 0.1);
    }
    assert_true(board->fan->rpm == 0 && get(R_PAST_CAUSES) == 0);
    run(MS(150));
    assert_true(get(R_TRIAL_DUTY) == 0 && get(R_MODE) == MODE_DUTY && get(R_TARGET) == 5000);
    expect_near(settled_duty(), 50, 0.1);

    put(R_TRIAL_DUTY, 9000);
    put(R_TRIAL_DUTY, 0);
    expect_near(settled_duty(), 50, 0.1);
}

TEST(pulses_per_turn_is_a_setting)
{
    boot();
    put(R_PULSES_PER_TURN, 4);
    command_fan(MODE_DUTY, 10000);
    run(SECONDS(4));
    assert_int_equal(get(R_RPM), 1500);
}

TEST(the_external_input_takes_volts_or_pwm)
{
    boot();
    modbus_ask("06 D1 0F 00 00");
    modbus_ask("06 D0 85 03 E8"); // as on Longwell's fans, the bus no longer sets the speed
    typedef struct {
        double volts, duty;
    } row;
    EACH(row, point, {0.2, 0}, {6, 60}, {12, 100}, {2.5, 25}, {0.1, 0}) {
        set("input.volts=%g", point.volts);
        run(SECONDS(1));
        expect_near(settled_duty(), point.duty, 0.2);
    }

    put(R_INPUT_FULL_SCALE, 5000);
    put(R_MOST_RPM, 3000);
    put(R_PERCENT_OF, 1);
    set("input.volts=5");
    struct sender *pwm = sender_new(net("input"), "the test");
    for (uint16_t i = 0; i < 9000; i++) {
        sender_hold(pwm, true, US(700));
        sender_hold(pwm, false, US(300));
    }
    run(SECONDS(8));
    expect_near(board->fan->rpm, 2100, 21);
}

TEST(the_temperature_curve_has_hysteresis_and_runs_without_a_master)
{
    boot();
    put(R_SOURCE, 1);
    await_saved();
    power_cycle();
    typedef struct {
        double celsius, duty;
    } row;
    EACH(row, point, {20, 35}, {45, 62.5}, {43.5, 62.5}, {42, 60}, {55, 87.5}, {70, 100}) {
        set("ntc.celsius=%g", point.celsius);
        expect_near(settled_duty(), point.duty, 1); // the NTC and its table differ by 0.4 degrees
    }
}

TEST(sensors_read_true)
{
    boot();
    command_fan(MODE_DUTY, 10000);
    set("supply.volts=23.7");
    EACH(int16_t, celsius, -10, 0, 25, 60, 95) {
        set("ntc.celsius=%d", celsius);
        run(SECONDS(1));
        expect_near((int16_t)get(R_TEMPERATURE) / 10.0, celsius, celsius < 20 ? 2 : 0.6);
    }
    assert_int_equal(get(R_SUPPLY), 237);
    expect_near(get(R_CURRENT), 500, 5);
}

TEST(each_sensor_fault_has_its_bit_and_clears_when_it_is_over)
{
    typedef struct {
        text fault, cure;
        uint16_t faults, causes;
    } row;
    boot();
    put(R_MOST_CURRENT, 1000);
    command_fan(MODE_DUTY, 10000);
    EACH(row, kind, {"ntc.fault=open", "ntc.fault=none", 0x0200, NTC_OPEN},
         {"ntc.celsius=-33", "ntc.celsius=25", 0x0200, NTC_OPEN},
         {"ntc.fault=short", "ntc.fault=none", 0x0200, NTC_SHORT},
         {"ntc.celsius=105", "ntc.celsius=25", 0x0008, OVERHEAT},
         {"supply.volts=8", "supply.volts=12", 0x0001, LOW_SUPPLY},
         {"fan.amps=2", "fan.amps=0.5", 0x0010, HIGH_CURRENT}) {
        set("%s", kind.fault);
        run(SECONDS(1));
        expect_faults(kind.faults, kind.causes);
        set("%s", kind.cure);
        run(SECONDS(1));
        expect_faults(0, 0);
        assert_int_equal(get(R_PAST_CAUSES), kind.causes);
        put(R_CLEAR_FAULTS, 1);
    }
}

TEST(settings_allow_a_colder_ntc_or_none)
{
    boot();
    put(R_NTC_OPEN_BELOW, (uint16_t)-400);
    set("ntc.celsius=-33");
    command_fan(MODE_STOP, 0);
    run(SECONDS(1));
    expect_faults(0, 0);
    put(R_NTC_FITTED, 0);
    set("ntc.fault=open");
    run(SECONDS(1));
    expect_faults(0, 0);
}

TEST(a_lost_ntc_puts_the_curve_on_the_fail_safe_duty)
{
    boot();
    put(R_FAIL_SAFE_DUTY, 9000);
    command_fan(MODE_CURVE, 0);
    EACH(text, fault, "open", "none", "short") {
        set("ntc.fault=%s", fault);
        run(SECONDS(1));
        expect_near(settled_duty(), fault[0] == 'n' ? 35 : 90, 0.02);
    }
}

TEST(a_lost_bus_is_ignored_unless_a_time_out_is_set)
{
    boot();
    command_fan(MODE_DUTY, 4000);
    run(SECONDS(70));
    expect_near(duty_on_the_wire(), 40, 0.02);
    put(R_BUS_TIMEOUT, 2000);
    run(SECONDS(1.6));
    expect_near(duty_on_the_wire(), 40, 0.02);
    expect_near(settled_duty(), 100, 0);
    run(SECONDS(70));
    expect_near(duty_on_the_wire(), 100, 0);
    assert_int_equal(get(R_PAST_CAUSES), BUS_LOST);
    expect_near(settled_duty(), 40, 0.02);
}

TEST(a_blocked_rotor_closes_the_relay_within_3_s_and_recovers_when_freed)
{
    EACH(double, blocked_s, 3, 6, 40) {
        boot();
        command_fan(MODE_RPM, 1500);
        run(SECONDS(5));
        set("fan.blocked=1");
        run(SECONDS(3));
        expect_faults(0x0004, STALLED);
        const struct trace *relay = probe("fault");
        run(SECONDS(blocked_s - 3));
        assert_true(relay->count == 0 && get(R_RPM) == 0);
        set("fan.blocked=0");
        run(SECONDS(12));
        expect_faults(0, 0);
        expect_near(board->fan->rpm, 1500, 30);
    }
}

TEST(a_rotor_that_never_turns_is_retried_and_then_held_at_the_fail_safe_duty)
{
    boot();
    set("fan.blocked=1");
    command_fan(MODE_RPM, 1500);
    run(SECONDS(2.9));
    expect_faults(0x0004, WILL_NOT_START);
    expect_between(duty_on_the_wire(), 0, 0);
    run(SECONDS(3));
    expect_near(duty_on_the_wire(), 100, 0);
    run(SECONDS(17));
    const struct trace *pwm = probe("pwm");
    run(SECONDS(60));
    assert_true(pwm->count == 0 && net("pwm")->level);
    command_fan(MODE_STOP, 0);
    run(MS(100));
    expect_faults(0, 0);
}

TEST(a_speed_out_of_reach_is_told_apart_and_is_no_fault)
{
    boot();
    put(R_LEAST_DUTY, 4000);
    EACH(uint16_t, target, 4000, 2000, 600) {
        command_fan(MODE_RPM, target);
        run(SECONDS(14));
        expect_faults(0, target == 2000 ? 0 : CANNOT_REACH);
    }
}

TEST(in_reset_the_fan_runs_flat_out_and_de_is_low)
{
    boot();
    set("chip.power=0");
    run(SECONDS(3));
    assert_true(net("pwm")->level && net("drv_power")->level && !net("de")->level);
    expect_near(board->fan->rpm, 3000, 1);
}

TEST(the_reset_cause_can_be_read)
{
    boot();
    assert_int_equal(get(R_RESET_CAUSE), 0x01);
    chip_press_reset(board->chip);
    run(MS(60));
    assert_int_equal(get(R_RESET_CAUSE), 0x02);
}
