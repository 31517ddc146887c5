// Who commands the fan: the table in docs/fan.md, on the real images. unit/orders.c tries every
// order of the events.
#include "parts/swan_driver.h"
#include "support/bootloaders.h"
#include "support/master.h"
#include "support/modbus.h"

enum { SOURCE_CURVE = 1, SOURCE_BUS = 2, SLEEP_ALWAYS = 1, SLEEP_NEVER = 2 };
#define CURVE_AT_45_C 62.5

static void boot(enum bus bus)
{
    master_power_up(bus, "nano");
    set("fan.tau=0.3");
}

static void boot_on_curve(enum bus bus)
{
    boot(bus);
    set("ntc.celsius=45");
    master_put(R_SOURCE, SOURCE_CURVE);
    master_poll(2);
    expect_near(sent_duty(), CURVE_AT_45_C, 1);
}

static void pulse_the_bus(void)
{
    sender_hold(board->lin_host->sender, false, US(250));
    run(MS(100));
}

static void await_image(void)
{
    while (chip_is_in_bootloader(board->chip))
        run(MS(10));
    run(MS(100));
}

TEST(a_pulse_with_no_header_leaves_the_fan_off_and_the_node_sleeps_again)
{
    EACH(text, name, "nano", "m168pa")
        EACH(uint16_t, source, SOURCE_CURVE, SOURCE_BUS) {
            master_power_up(LIN, name);
            master_put(R_SOURCE, source);
            master_command(MODE_DUTY, 8000);
            master_poll(1);
            lin_send_sleep();
            run(SECONDS(1));
            const struct trace *supply = probe("drv_power");
            for (uint8_t pulse = 0; pulse < 2; pulse++) {
                assert_true(lin_is_asleep());
                pulse_the_bus();
                run(SECONDS(3.9));
                assert_false(lin_is_asleep());
                run(SECONDS(1));
            }
            assert_true(lin_is_asleep() && !net("drv_power")->level && supply->count == 0);
        }
}

// The tick may fall due while the chip is getting ready to sleep.
TEST(only_the_bus_ends_a_sleep_whatever_the_phase_of_the_tick)
{
    EACH(text, image, "nano/fan-lin", "nano/stepper-lin")
        for (uint32_t us = 0; us < 1000; us += rounds(2, 1)) {
            power_up(image);
            run(MS(80) + US(us)); // a new fan first stores its serial number
            lin_send_sleep();
            const struct trace *enable = probe("lin_en");
            run(MS(12));
            assert_true(lin_is_asleep() && enable->count == 1);
        }
}

TEST(a_header_puts_the_fan_back_on_its_source_however_far_the_sleep_has_got)
{
    EACH(double, after_ms, 0, 20, 100, 2000) {
        boot_on_curve(LIN);
        master_command(MODE_DUTY, 9000);
        master_put(R_MOST_RPM, 1234);
        run(MS(20));
        lin_send_sleep();
        run(MS(after_ms));
        for (uint8_t header = 0; header < 20; header++, run(MS(100)))
            lin_read_raw(FAN_STATUS_ID);
        expect_near(sent_duty(), CURVE_AT_45_C, 1);
        assert_int_equal(master_get(R_PAST_CAUSES), 0);
    }
}

TEST(sleep_waits_for_a_save_with_the_fan_off)
{
    boot(LIN);
    master_command(MODE_DUTY, 8000);
    master_put(R_MOST_RPM, 1234);
    lin_send_sleep();
    run(MS(100));
    assert_true(!lin_is_asleep() && !net("drv_power")->level);
    while (!lin_is_asleep())
        run(MS(1));
    cut_power(0.01);
    assert_int_equal(master_get(R_MOST_RPM), 1234);
}

TEST(sleep_waits_for_a_swan_session)
{
    boot(LIN);
    attach("swan-driver");
    master_put(R_SWAN_COMMAND, 1);
    master_poll(1);
    lin_send_sleep();
    run(SECONDS(2));
    assert_true(!lin_is_asleep() && board->swan_driver->mode == SWAN_DRIVER_LINKED);
    run(SECONDS(4));
    assert_true(lin_is_asleep() && !net("drv_power")->level);
    pulse_the_bus();
    master_command(MODE_DUTY, 10000);
    master_poll(2);
    assert_true(board->fan->rpm > 2500);
}

TEST(whoever_gave_the_command_in_force_is_watched)
{
    EACH(bus_kind, bus, BUSES) {
        boot_on_curve(bus);
        master_put(R_BUS_TIMEOUT, 2000);
        run(SECONDS(6));
        expect_near(sent_duty(), CURVE_AT_45_C, 1);
        assert_int_equal(master_get(R_PAST_CAUSES), 0);

        master_command(MODE_STOP, 0);
        master_poll(5);
        expect_near(sent_duty(), 0, 0.01);
        run(SECONDS(5));
        expect_near(sent_duty(), 100, 0.01);
        master_poll(1);
        expect_near(sent_duty(), 0, 0.01);
        assert_int_equal(master_get(R_PAST_CAUSES), BUS_LOST);
    }
}

TEST(a_target_alone_does_not_take_the_fan_from_its_curve)
{
    boot_on_curve(MODBUS);
    put(R_BUS_TIMEOUT, 1000);
    modbus_ask("06 D0 85 03 E8");
    run(SECONDS(3));
    expect_near(sent_duty(), CURVE_AT_45_C, 1);
}

TEST(broadcasts_show_that_the_master_is_there)
{
    boot(MODBUS);
    command_fan(MODE_DUTY, 4000);
    put(R_BUS_TIMEOUT, 1000);
    for (uint8_t round = 0; round < 6; round++, run(MS(500)))
        assert_string_equal(modbus_raw(with_crc("00 06 00 65 0F A0")), "");
    expect_near(sent_duty(), 40, 0.1);
    assert_int_equal(get(R_PAST_CAUSES), 0);
}

TEST(fan_swan_follows_its_pwm_input_after_a_factory_reset)
{
    power_up("nano/fan-swan");
    load_eeprom("settings-0x11.hex", 0); // source 1
    set("fan.pulses=3");
    cut_power(0.01);
    run(SECONDS(3));
    assert_true(sent_duty() < 90);
    set("factory=0");
    run(SECONDS(3));
    expect_near(sent_duty(), 100, 0.01);
}

TEST(the_driver_is_not_power_cycled_without_evidence_that_it_was_linked)
{
    EACH_BUS_IN_SOAK(bus, MODBUS)
    {
        EACH(double, floor_rpm, 0, 1500) {
            boot(bus);
            set("fan.tau=3");
            set("fan.floor_rpm=%g", floor_rpm);
            assert_true(chip_load_bootloader(board->chip, OPTIBOOT));
            await_image();
            const struct trace *supply = probe("drv_power");
            cut_power(1);
            await_image();
            master_command(MODE_DUTY, 7000);
            run(SECONDS(1));
            expect_near(sent_duty(), 70, 0.1);
            run(SECONDS(15));
            assert_int_equal(supply->count, 0);
        }
    }
}

TEST(a_fan_with_no_command_says_so_and_with_a_time_out_fails_safe)
{
    EACH(bus_kind, bus, BUSES)
        EACH(uint16_t, timeout_ms, 0, 1000) {
            boot(bus);
            master_command(MODE_STOP, 1500);
            master_put(R_BUS_TIMEOUT, timeout_ms);
            master_poll(1);
            cut_power(0.01);
            master_poll(6);
            expect_near(sent_duty(), timeout_ms ? 100 : 0, 0.01);
            assert_int_equal(master_get(R_CAUSES), NO_COMMAND);
            assert_false(net("fault")->level);
            master_command(MODE_STOP, 0);
            master_poll(2);
            assert_true(sent_duty() < 0.01 && master_get(R_CAUSES) == 0);
        }
}

TEST(the_command_survives_the_reset_pin)
{
    EACH_BUS_IN_SOAK(bus, LIN)
    {
        EACH(text, bootloader, NULL, OPTIBOOT, OLD_BOOTLOADER) {
            boot(bus);
            assert_true(!bootloader || chip_load_bootloader(board->chip, bootloader));
            await_image();
            master_command(MODE_RPM, 1500);
            run(MS(1));
            for (uint8_t press = 0; press < 2; press++) {
                chip_press_reset(board->chip);
                await_image();
                master_poll(7);
                expect_near(board->fan->rpm, 1500, 30);
                assert_int_equal(master_get(R_PAST_CAUSES), 0);
            }
        }
    }
}

TEST(so_do_a_stop_and_a_sleep)
{
    boot_on_curve(LIN);
    master_command(MODE_STOP, 0);
    run(MS(1));
    chip_press_reset(board->chip);
    run(MS(100));
    master_poll(2);
    expect_near(sent_duty(), 0, 0.01);
    lin_send_sleep();
    run(MS(100));
    chip_press_reset(board->chip);
    run(SECONDS(5));
    assert_true(lin_is_asleep() && board->fan->rpm == 0);
}

TEST(a_request_to_clear_faults_that_is_repeated_acts_once)
{
    EACH(bus_kind, bus, BUSES) {
        boot(bus);
        set("fan.blocked=1");
        const struct trace *relay = probe("fault");
        master_command(MODE_RPM, 1500);
        for (uint16_t round = 0; round < 100; round++, run(MS(100)))
            if (bus == LIN)
                lin_send(FAN_COMMAND_ID, "DC 05 01 01");
            else
                master_put(R_CLEAR_FAULTS, 1);
        assert_int_equal(relay->count, 1);
        assert_int_equal(master_get(R_CAUSES), WILL_NOT_START);

        master_command(MODE_RPM, 1500);
        master_poll(9);
        set("fan.blocked=0");
        if (bus == LIN)
            lin_send(FAN_COMMAND_ID, "DC 05 01 01");
        else
            master_put(R_CLEAR_FAULTS, 1);
        master_await_relay(false, 0.2);
    }
}

TEST(the_lin_bit_that_clears_faults_acts_only_as_it_rises)
{
    boot(LIN);
    lin_send(FAN_COMMAND_ID, "00 00 00 01");
    set("supply.volts=8");
    master_poll(1);
    set("supply.volts=12");
    master_poll(1);
    EACH(uint8_t, bit, 1, 0, 1) {
        assert_int_equal(master_get(R_PAST_CAUSES), LOW_SUPPLY);
        lin_send(FAN_COMMAND_ID, format("00 00 00 %02X", bit));
        run(MS(50));
    }
    assert_int_equal(master_get(R_PAST_CAUSES), 0);
}

TEST(a_fan_that_is_given_up_rests_at_the_fail_safe_duty_and_is_still_retried)
{
    EACH_BUS_IN_SOAK(bus, IMOTION)
    {
        EACH(uint16_t, fail_safe, 0, 1500) {
            boot(bus);
            master_put(R_FAIL_SAFE_DUTY, fail_safe);
            set("fan.blocked=1");
            master_command(MODE_RPM, 1500);
            master_poll(25);
            expect_near(sent_duty(), fail_safe / 100.0, 0.1);
            master_poll(random_between(0, 60));
            set("fan.blocked=0");
            master_await_relay(false, 30);
            expect_near(board->fan->rpm, 1500, 30);
        }
    }
}

TEST(lin_ignores_a_command_with_an_unknown_mode)
{
    boot(LIN);
    master_command(MODE_DUTY, 4000);
    EACH(uint8_t, mode, 4, 5, 255) {
        lin_command_fan(9000, mode);
        assert_true(master_get(R_MODE) == MODE_DUTY && master_get(R_TARGET) == 4000);
    }
}

TEST(the_curve_fails_safe_with_no_ntc_fitted)
{
    EACH_BUS_IN_SOAK(bus, MODBUS)
    {
        boot_on_curve(bus);
        master_put(R_FAIL_SAFE_DUTY, 9000);
        master_put(R_NTC_FITTED, 0);
        run(MS(200));
        expect_near(sent_duty(), 90, 0.1);
    }
}

TEST(a_mode_and_target_at_power_on_hold_until_the_first_command)
{
    EACH_BUS_IN_SOAK(bus, MODBUS)
    {
        boot(bus);
        master_put(R_POWER_ON_MODE, MODE_RPM);
        master_put(R_POWER_ON_TARGET, 1200);
        master_poll(1);
        expect_near(sent_duty(), 0, 0.01);
        master_put(R_BUS_TIMEOUT, 3000);
        master_await_saved();
        cut_power(0.01);
        master_poll(8);
        expect_near(board->fan->rpm, 1200, 24);
        assert_int_equal(master_get(R_CAUSES), 0);
        master_command(MODE_DUTY, 7000);
        master_poll(0.2);
        expect_near(sent_duty(), 70, 0.1);
    }
}

TEST(a_reset_before_any_command_takes_up_a_new_power_on_mode)
{
    boot(MODBUS);
    master_put(R_POWER_ON_MODE, MODE_DUTY);
    master_put(R_POWER_ON_TARGET, 4500);
    master_await_saved();
    chip_press_reset(board->chip);
    await_image();
    master_poll(3);
    expect_near(sent_duty(), 45, 0.1);
}

TEST(sleep_on_a_silent_lin_bus_is_a_setting_of_its_own)
{
    typedef struct {
        uint16_t rule, source, fail_safe;
        bool sleeps;
        double duty;
    } row;
    EACH(row, setup, {0, SOURCE_BUS, 7000, false, 70}, {0, SOURCE_CURVE, 0, false, 35},
         {SLEEP_ALWAYS, SOURCE_BUS, 7000, true, 0}, {SLEEP_ALWAYS, SOURCE_CURVE, 7000, true, 0},
         {SLEEP_NEVER, SOURCE_BUS, 0, false, 0}) {
        boot(LIN);
        master_put(R_LIN_IDLE_SLEEP, setup.rule);
        master_put(R_SOURCE, setup.source);
        master_put(R_FAIL_SAFE_DUTY, setup.fail_safe);
        run(SECONDS(3.99));
        assert_false(lin_is_asleep());
        double most_duty = 0;
        for (uint16_t ms = 0; ms < 1000; ms++, run(MS(1)))
            most_duty = board->fan->duty > most_duty ? board->fan->duty : most_duty;
        assert_true(lin_is_asleep() == setup.sleeps && (!setup.sleeps || most_duty < 0.36));
        expect_near(sent_duty(), setup.duty, 0.1);
    }
}

TEST(imotions_status_says_what_the_fan_does)
{
    boot_on_curve(IMOTION);
    assert_true(master_hears_motor_on());
    EACH(uint16_t, mode, MODE_STOP, MODE_DUTY, MODE_STOP) {
        master_command(mode, 5000);
        run(MS(70));
        assert_int_equal(master_hears_motor_on(), mode != MODE_STOP);
    }
}
