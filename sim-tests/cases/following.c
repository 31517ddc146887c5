// What a fan follows on the real images: docs/sensors.md and docs/holding.md.
#include "support/board_file.h"
#include "support/fans.h"
#include "support/modbus.h"
#include "support/time_bases.h"

// The bits of curve_sensors, on MIXED_NANO.
enum { THE_NTC = 0x01, FIRST_DS = 0x02, SECOND_DS = 0x04, HOST = 0x10, HOST_2 = 0x20 };
enum { FAIL_SAFE = 90 };

static double duty_of(uint8_t number)
{
    return master_get(in_page(number, R_DUTY)) / 100.0;
}

TEST(an_ntc_is_right_to_a_degree_with_values_that_are_set)
{
    struct parts {
        uint32_t ohms, beta, series_ohms;
    };
    modbus_power_up("nano-usb/fan-modbus");
    put(R_NTC_FITTED, 1);
    EACH(struct parts, parts, {10000, 3950, 10000}, {100000, 4250, 47000}, {2200, 3435, 4700},
         {470000, 4600, 100000}) {
        set("ntc.ohms=%u", parts.ohms);
        set("ntc.beta=%u", parts.beta);
        set("ntc.series_ohms=%u", parts.series_ohms);
        put(R_NTC_KOHMS, (uint16_t)(parts.ohms / 10));
        put(R_NTC_BETA, (uint16_t)parts.beta);
        put(R_NTC_SERIES_KOHMS, (uint16_t)(parts.series_ohms / 10));
        EACH(double, celsius, -10, 25, 61.5, 95) {
            set("ntc.celsius=%g", celsius);
            run(MS(800));
            expect_near((int16_t)get(R_TEMPERATURE) / 10.0, celsius, 1);
            assert_int_equal(get(R_FAULTS), 0);
        }
    }
}

TEST(a_sensor_that_no_fan_follows_raises_nothing_until_it_has_been_there)
{
    modbus_power_up(USUAL_NANO "/fan-modbus");
    set("ntc3.fault=open");
    power_cycle();
    run(SECONDS(2));
    assert_int_equal(get(R_PAST_CAUSES), 0);
    assert_int_equal(get(R_SOUND_SENSORS), 0x03);
    set("ntc3.fault=none");
    run(SECONDS(1));
    set("ntc3.fault=open");
    run(SECONDS(1));
    EACH_FAN(number)
        assert_int_equal(get(in_page(number, R_CAUSES)) & NTC_OPEN, NTC_OPEN);

    // Once a fan follows it, it is that fan's alone.
    put(in_page(2, R_CURVE_SENSORS), 0x04);
    assert_int_equal(get(R_CAUSES) & NTC_OPEN, 0);
    assert_int_equal(get(in_page(2, R_CAUSES)) & NTC_OPEN, NTC_OPEN);
}

TEST(the_shipped_usb_boards_raise_nothing_with_their_ntc_pins_bare)
{
    EACH(text, name, "nano-usb", "nano-usb-2", "nano-usb-6", "mega-usb-8") {
        modbus_power_up(format("%s/fan-modbus", name));
        set("ntc.fault=open");
        run(SECONDS(1.5));
        assert_int_equal(get(R_PAST_CAUSES), 0);
        assert_int_equal(get(R_SOUND_SENSORS), 0);
    }
}

TEST(the_hottest_leads_and_a_reference_is_taken_from_it)
{
    fans_power_up(MIXED_NANO, 0.2);
    set("ntc.celsius=40");
    set("ds.celsius=50");
    set("ds2.plugged=1");
    set("ds2.celsius=10");
    put(R_CURVE_SENSORS, THE_NTC | FIRST_DS | HOST_2);
    put(in_page(2, R_CURVE_SENSORS), FIRST_DS);
    put(in_page(2, R_REFERENCE_SENSOR), 3);
    put(R_HOST_TIMEOUT, 100);
    put(R_HOST_TEMPERATURE_2, 450);
    EACH_FAN(number)
        command_fan_at(number, MODE_CURVE, 0);
    await_starts(4);
    assert_int_equal(get(R_LEADING_SENSOR), 2);
    expect_near(duty_of(1), 75, 0.1);
    put(R_HOST_TEMPERATURE_2, 560);
    run(MS(100));
    assert_int_equal(get(R_LEADING_SENSOR), 6);
    expect_near(duty_of(1), 90, 0.1);
    // It failed safe until its sensors had readings, and the curve has 2 degrees of hysteresis.
    expect_between(duty_of(2), 50, 55);
}

TEST(a_hosts_temperature_comes_over_each_bus_lapses_and_is_never_stored)
{
    EACH(bus_kind, bus, BUSES) {
        master_power_up(bus, "nano-usb");
        set("fan.tau=0.2");
        master_put(R_CURVE_SENSORS, HOST);
        master_await_saved();
        master_put(R_HOST_TEMPERATURE, 400);
        sim_time written_at = rig->now;
        master_command(MODE_CURVE, 0);
        while (rig->now < written_at + SECONDS(9))
            master_poll(0.5);
        expect_near(duty_of(1), 50, 0.1);
        assert_int_equal(master_get(R_MORE_CAUSES), 0);
        master_poll(1.5);
        expect_near(duty_of(1), 100, 0);
        assert_int_equal(master_get(R_MORE_CAUSES), HOST_LOST);
        master_put(R_HOST_TEMPERATURE, 300);
        cut_power(0.5);
        master_poll(0.5);
        assert_int_equal(master_get(R_HOST_TEMPERATURE), 0);
        assert_int_equal(master_get(R_SOUND_SENSORS), 0);
    }
}

TEST(a_hosts_temperature_can_be_a_signal_of_a_lin_frame)
{
    master_use(
        LIN,
        build_for_board(
            "coolant",
            "BOARD_CHIP atmega328p;BOARD_CLOCK_HZ 16000000;PIN_PWM D3;PIN_TACH D8;"
            "LIN_FRAMES(frame) frame(Coolant, 0x10, 1, master) frame(State, 0x11, 1, slave);"
            "LIN_SIGNALS(signal) signal(Water, Coolant, 0, 8, host_temperature, 10, -400) "
            "signal(Error, State, 0, 1, response_error, 1, 0);"
            "BOARD_DEFAULTS(set) set(source, 1) set(curve_sensors, 0x10) set(host_timeout_s, 2);",
            "fan-lin"));
    set("fan.tau=0.2");
    // The same value must count each time. The LDF's first value is out of range, and must not.
    EACH(text, data, "50", "FF") {
        for (uint32_t frame = 0; frame < 40; frame++) {
            lin_send(0x10, data);
            run(MS(100));
        }
        expect_near(duty_of(1), *data == '5' ? 50 : 100, 0.1);
    }
}

struct loss {
    uint16_t sensors;
    text lose, restore; // keys; none for the host's
    uint16_t causes, more_causes;
    double within_s;
};

static void pass_feeding(double seconds, bool feeds_host)
{
    for (sim_time end = rig->now + SECONDS(seconds); rig->now < end; run(MS(200)))
        if (feeds_host)
            put(R_HOST_TEMPERATURE, 350);
}

static void try_loss(struct loss loss, uint16_t mode, uint16_t target)
{
    bool is_input = mode == MODE_EXTERNAL || mode == MODE_HOLD_INPUT;
    bool follows = mode >= MODE_CURVE && is_input == !loss.sensors;
    command_fan_at(1, mode, target);
    pass_feeding(follows ? 1 + random_between(0, 1500) / 1000.0 : 1, true);
    if (loss.lose)
        set("%s", loss.lose);
    pass_feeding(loss.within_s, loss.lose);
    assert_int_equal(get(R_CAUSES) & (NTC_OPEN | NTC_SHORT), loss.causes);
    assert_int_equal(get(R_MORE_CAUSES), loss.more_causes);
    if (follows)
        expect_between(duty_of(1), FAIL_SAFE, 100);
    else
        expect_between(duty_of(1), 5, 70);
    expect_near(duty_of(2), 40, 0);

    if (loss.restore)
        set("%s", loss.restore);
    pass_feeding(follows ? 8 : 3, true);
    assert_int_equal(get(R_FAULTS) | get(R_MORE_CAUSES), 0);
    expect_between(duty_of(1), 5, 70);
}

TEST(losing_each_kind_of_sensor_in_each_mode_fails_safe_and_recovers)
{
    struct order {
        uint16_t mode, target;
    };
    fans_power_up(MIXED_NANO, 0.2);
    set("input.volts=6");
    put(R_INPUT_ZERO, 2000);
    put(R_FAIL_SAFE_DUTY, 100 * FAIL_SAFE);
    put(R_HOST_TIMEOUT, 2);
    put(R_HOLD_INTEGRAL, 50);
    put(R_CURVE_SENSORS, THE_NTC | FIRST_DS | HOST);
    command_fan_at(2, MODE_DUTY, 4000);
    pass_feeding(3, true);
    EACH(struct loss, loss, {THE_NTC, "ntc.fault=open", "ntc.fault=none", NTC_OPEN, 0, 1},
         {THE_NTC, "ntc.fault=short", "ntc.fault=none", NTC_SHORT, 0, 1},
         {FIRST_DS, "ds.plugged=0", "ds.plugged=1", NTC_OPEN, 0, 8.5},
         {HOST, NULL, NULL, 0, HOST_LOST, 2.3},
         {0, "input.volts=0", "input.volts=6", 0, INPUT_BROKEN, 1}) {
        // Each hold is over what it can reach, so it winds down.
        SAMPLED(struct order, order, {MODE_RPM, 1200}, {MODE_DUTY, 4000}, {MODE_CURVE, 0},
                {MODE_EXTERNAL, 0}, {MODE_HOLD_TEMPERATURE, 380}, {MODE_HOLD_INPUT, 2000})
            try_loss(loss, order.mode, order.target);
    }
}

TEST(the_input_takes_a_live_zero_and_can_be_inverted)
{
    modbus_power_up("nano/fan-modbus");
    // 2 to 10 V; and 4 to 20 mA through 250 ohms.
    EACH(double, zero, 2, 1) {
        put(R_INPUT_ZERO, (uint16_t)(1000 * zero));
        put(R_INPUT_FULL_SCALE, (uint16_t)(5000 * zero));
        EACH(uint16_t, is_inverted, 0, 1) {
            put(R_INPUT_INVERTED, is_inverted);
            EACH(double, share, -0.02, 0, 0.3, 1, 1.1) {
                set("input.volts=%g", zero * (1 + 4 * share));
                run(MS(800));
                double percent = share < 0 ? 0 : share > 1 ? 100 : 100 * share;
                expect_near(get(R_INPUT) / 100.0, is_inverted ? 100 - percent : percent, 0.6);
                assert_int_equal(get(R_FAULTS), 0);
            }
            set("input.volts=%g", 0.7 * zero);
            run(SECONDS(1));
            assert_int_equal(get(R_MORE_CAUSES), INPUT_BROKEN);
            assert_true(net("fault")->level);
            set("input.volts=5");
            run(SECONDS(1));
        }
    }
}

TEST(a_supply_over_its_limit_is_a_fault_until_it_is_clearly_back)
{
    struct step {
        double volts;
        bool is_fault;
    };
    modbus_power_up("nano/fan-modbus");
    put(R_MOST_SUPPLY, 150);
    EACH(struct step, step, {14.9, false}, {15.2, true}, {14.9, true}, {14.5, false}) {
        set("supply.volts=%g", step.volts);
        run(SECONDS(1.5));
        assert_int_equal(get(R_MORE_CAUSES), step.is_fault ? HIGH_SUPPLY : 0);
        assert_int_equal(get(R_FAULTS), step.is_fault);
    }
}

TEST(six_fans_on_a_nano_hold_two_ntcs_and_a_hosts_temperature)
{
    fans_power_up("nano-usb-6", 0.3);
    for (uint8_t number = 1; number <= 2; number++) {
        set("heat%u.tau=5", number);
        set("heat%u.rise=60", number);
        put(in_page(number, R_NTC_FITTED), 1);
        put(in_page(number, R_CURVE_SENSORS), number);
        put(in_page(number, R_HOLD_INTEGRAL), 50);
        command_fan_at(number, MODE_HOLD_TEMPERATURE, 380 + 30 * number);
    }
    put(R_HOST_TIMEOUT, 60);
    put(R_HOST_TEMPERATURE, 500);
    put(in_page(6, R_CURVE_SENSORS), HOST);
    command_fan_at(6, MODE_CURVE, 0);
    run(SECONDS(40));
    for (uint8_t number = 1; number <= 2; number++)
        expect_near(get(in_page(number, R_TEMPERATURE)), 380 + 30 * number, 5);
    expect_near(duty_of(6), 75, 0.1);
}

TEST(a_duct_is_held_on_the_real_image)
{
    modbus_power_up("nano/fan-modbus");
    set("duct.zero_volts=2");
    set("duct.volts=8");
    put(R_INPUT_ZERO, 2000);
    put_pair(R_HOLD_GAIN, 30, 20);
    command_fan(MODE_HOLD_INPUT, 4000);
    EACH(double, damper, 1, 0.6) {
        set("duct.damper=%g", damper);
        run(SECONDS(35));
        double share = board->fan->rpm / board->fan->max_rpm;
        expect_near(100 * damper * share * share, 40, 0.8);
    }
}

// An hour of a real image takes minutes.
TEST(an_hour_is_counted_and_outlasts_a_power_cut)
{
    leave_to_soak();
    modbus_power_up("nano-usb/fan-modbus");
    command_fan(MODE_DUTY, 1500);
    run(SECONDS(3590));
    assert_int_equal(get(R_HOURS_RUN), 0);
    run(SECONDS(20));
    assert_int_equal(get(R_HOURS_RUN), 1);
    power_cycle();
    assert_int_equal(get(R_HOURS_RUN), 1);
    put(R_CLEAR_HOURS, 1);
    run(MS(200));
    power_cycle();
    assert_int_equal(get(R_HOURS_RUN), 0);
}

// As docs/settings.md lays them out.
static void store_hours(uint8_t number, uint32_t hours)
{
    size_t size;
    uint8_t *copy = eeprom_bytes(board->chip, &size) + 992 - 8 * number + 4 * (hours % 2);
    uint32_t gray = hours / 2 ^ hours / 4;
    copy[3] = 0x5A;
    for (uint8_t at = 0; at < 3; at++, gray >>= 8)
        copy[3] ^= copy[at] = (uint8_t)gray;
}

static uint32_t hours_of(uint8_t number)
{
    return get(in_page(number, R_HOURS_RUN)) + 65536u * get(in_page(number, R_HOURS_RUN + 1));
}

TEST(each_fan_starts_with_its_own_stored_hours_and_clears_only_those)
{
    modbus_power_up(USUAL_NANO "/fan-modbus");
    EACH(uint32_t, more, 0, 1) {
        store_hours(1, 1234 + more);
        store_hours(2, 70001 + more);
    }
    power_cycle();
    assert_int_equal(hours_of(1), 1235);
    assert_int_equal(hours_of(2), 70002);
    put(in_page(2, R_CLEAR_HOURS), 1);
    run(MS(200));
    power_cycle();
    assert_int_equal(hours_of(1), 1235);
    assert_int_equal(hours_of(2), 0);
}

TEST(an_input_with_no_span_fails_safe)
{
    master_power_up(MODBUS, "nano");
    set("input.volts=9");
    command_fan(MODE_EXTERNAL, 0);
    put(R_INPUT_ZERO, 10000);
    run(SECONDS(3));
    assert_int_equal(get(R_MORE_CAUSES), INPUT_BROKEN);
    expect_near(duty_of(1), 100, 0);
}

TEST(overheating_does_not_wait_for_a_ramp)
{
    master_power_up(MODBUS, "nano");
    command_fan(MODE_DUTY, 3000);
    run(SECONDS(3));
    put(R_RAMP_UP, 10);
    set("ntc.celsius=105");
    run(SECONDS(1));
    expect_near(duty_of(1), 100, 0);
}

TEST(a_curve_passes_over_its_spare_points)
{
    typedef struct {
        int16_t points[8], celsius;
        double duty;
    } row;
    typedef struct {
        enum bus bus;
        text board;
    } fan_build;
    SAMPLED(fan_build, build, {MODBUS, "nano"}, {LIN, "nano"}, {IMOTION, "nano"},
            {MODBUS, "m168pa"}, {LIN, "m168pa"}) {
        master_power_up(build.bus, build.board);
        set("fan.tau=0.2");
        master_put(R_CURVE + 8, 0); // no hysteresis
        master_command(MODE_CURVE, 0);
        master_poll(2);
        EACH(row, setup, {{300, 3000, 500, 9000, 0, 0, 0, 0}, 70, 90},
             {{300, 3000, 500, 9000, 0, 0, 0, 0}, 40, 60}, {{300, 4500, 0, 0, 0, 0, 0, 0}, 70, 45},
             {{300, 3000, 0, 0, 500, 9000, 0, 0}, 40, 60},
             {{300, 3000, 500, 9000, 0, 7500, 0, 2000}, 70, 90},
             {{-200, 3000, -50, 9000, 0, 0, 0, 0}, 20, 90},
             {{300, 3000, 400, 3000, 400, 8000, 600, 10000}, 50, 90}) {
            for (uint8_t i = 0; i < COUNT_OF(setup.points); i++)
                master_put(R_CURVE + i, (uint16_t)setup.points[i]);
            set("ntc.celsius=%d", setup.celsius);
            master_poll(1.5);
            expect_near(sent_duty(), setup.duty, 1);
        }
    }
}
