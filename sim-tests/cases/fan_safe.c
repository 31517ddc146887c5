// "Failing safe" in docs/fan.md, on the real images: each bus, and each size of chip.
#include <string.h>

#include "support/master.h"
#include "support/modbus.h"

enum { SOURCE_CURVE = 1, NO_ACTION = 1, STOP_WHEN_HOT = 2 };
enum { MEMORY_ADDRESS = 232, MEMORY_CELLS = 24 };

typedef struct {
    enum bus bus;
    text board;
} fan_build;

// m88pa's LIN fan comes last, since a later compiler may leave it out.
// clang-format off
#define NANOS {MODBUS, "nano"}, {LIN, "nano"}, {IMOTION, "nano"}
#define WITH_NTC NANOS, {MODBUS, "m168pa"}, {LIN, "m168pa"}
#define EVERY_FAN WITH_NTC, {MODBUS, "m88pa"}, {LIN, "m88pa"}
// clang-format on

static void boot(fan_build build)
{
    master_power_up(build.bus, build.board);
    set("fan.tau=0.2");
}

static uint8_t *eeprom(void)
{
    size_t size;
    return eeprom_bytes(board->chip, &size);
}

static void command(uint16_t mode, uint16_t target)
{
    master_command(mode, target);
    run(MS(50));
}

static void command_for(uint16_t mode, uint16_t target, uint16_t seconds)
{
    master_put(R_TIMED_MODE, mode);
    master_put(R_TIMED_TARGET, target);
    master_put(R_TIMED_S, seconds);
}

static void expect_duty(double percent, double after_s)
{
    master_poll(after_s);
    expect_near(sent_duty(), percent, 1);
}

// With a master that only reads.
static bool fails_safe_after_a_power_cut(void)
{
    cut_power(0.01);
    expect_duty(0, 4.7);
    master_poll(0.3);
    bool fails_safe = master_get(R_MORE_CAUSES) == POWER_RETURNED;
    expect_duty(fails_safe ? 100 : 0, 0.1);
    return fails_safe;
}

TEST(a_fan_that_was_turning_fails_safe_5_s_after_a_power_cut_until_it_has_a_command)
{
    EACH(fan_build, build, EVERY_FAN) {
        boot(build);
        command(MODE_RPM, 2000);
        cut_power(2);
        run(SECONDS(5.3));
        expect_near(sent_duty(), 100, 0.01);
        assert_true(fails_safe_after_a_power_cut());
        master_put(R_TARGET, 1500);
        expect_duty(100, 0.2);
        command(MODE_DUTY, 4000);
        expect_duty(40, 0.2);
        assert_true(master_get(R_MORE_CAUSES) == 0 && master_status().faults == 0);
        assert_int_equal(master_get(R_PAST_MORE_CAUSES), POWER_RETURNED);
        master_put(R_CLEAR_FAULTS, 1);
        master_poll(0.1);
        assert_int_equal(master_get(R_PAST_MORE_CAUSES), 0);
        command(MODE_STOP, 4000);
        assert_false(fails_safe_after_a_power_cut());
    }
}

TEST(a_new_fan_stays_still_and_so_does_one_that_was_stopped_by_a_target_or_a_sleep)
{
    boot((fan_build){LIN, "nano"});
    assert_false(fails_safe_after_a_power_cut());
    EACH(bool, by_sleep, false, true) {
        command(MODE_RPM, 2000);
        if (by_sleep)
            lin_send_sleep();
        else
            master_put(R_TARGET, 0);
        run(MS(50));
        assert_false(fails_safe_after_a_power_cut());
    }
}

TEST(a_mode_at_power_on_overrides_the_memory)
{
    boot((fan_build){MODBUS, "nano"});
    command(MODE_RPM, 2000);
    master_put(R_POWER_ON_MODE, MODE_DUTY);
    EACH(uint16_t, duty, 4000, 0) {
        master_put(R_POWER_ON_TARGET, duty);
        master_await_saved();
        cut_power(0.01);
        expect_duty(duty / 100.0, 6);
        assert_int_equal(master_get(R_PAST_MORE_CAUSES), 0);
    }
}

// As when a monitor opens a Nano's port again and again.
TEST(resets_do_not_put_off_failing_safe)
{
    boot((fan_build){MODBUS, "nano"});
    command(MODE_RPM, 2000);
    cut_power(0.01);
    for (uint8_t reset = 0; reset < 3; reset++, run(SECONDS(2)))
        chip_press_reset(board->chip);
    expect_near(sent_duty(), 100, 0.01);
}

TEST(a_start_is_remembered_at_once_while_settings_are_being_saved)
{
    boot((fan_build){MODBUS, "nano"});
    master_put(R_MOST_RPM, 4000);
    command(MODE_RPM, 2000);
    assert_true(master_get(R_SAVING) && fails_safe_after_a_power_cut());
}

static bool remembers_turning(void)
{
    uint8_t marks = 0;
    for (uint8_t cell = 0; cell < MEMORY_CELLS; cell++)
        marks += eeprom()[MEMORY_ADDRESS + cell] == 0x54;
    return marks % 2;
}

// Twice round the ring. One bit is always old or new, so what counts is that the fan goes by it,
// that the next change still takes, and that nothing else is touched.
TEST(a_power_cut_at_every_write_leaves_the_memory_old_or_new)
{
    EACH(fan_build, build, {MODBUS, "nano"}, {LIN, "m88pa"}) {
        uint8_t settings[MEMORY_ADDRESS];
        boot(build);
        master_put(R_PULSES_PER_TURN, 3);
        master_await_saved();
        memcpy(settings, eeprom(), sizeof settings);
        for (uint8_t change = 1; change <= 2 * MEMORY_CELLS + 2; change++) {
            bool turning = change % 2;
            uint32_t writes = eeprom_write_count(board->chip);
            if (build.bus == LIN)
                master_command(turning ? MODE_DUTY : MODE_STOP, 5000);
            else
                modbus_queue(with_crc(format("81 10 00 64 00 02 04 00 %02X 13 88", 2 * turning)));
            for (sim_time limit = rig->now + MS(100); eeprom_write_count(board->chip) == writes;) {
                assert_true(rig->now < limit);
                run(US(100));
            }
            cut_power(0.01);
            if (change % rounds(17, 1) == 0)
                assert_int_equal(fails_safe_after_a_power_cut(), remembers_turning());
            command(turning ? MODE_DUTY : MODE_STOP, 5000);
            assert_int_equal(remembers_turning(), turning);
            expect_between(eeprom_write_count(board->chip) - writes, 1, 2);
        }
        assert_memory_equal(eeprom(), settings, sizeof settings);
    }
}

TEST(a_master_that_keeps_toggling_writes_little_and_leaves_the_memory_on_turning)
{
    boot((fan_build){LIN, "m168pa"});
    for (uint8_t round = 0; round < 100; round++) {
        command(MODE_DUTY, 5000);
        command(MODE_STOP, 0);
    }
    expect_between(eeprom_write_count(board->chip), 60, 70);
    assert_true(fails_safe_after_a_power_cut());
}

TEST(what_a_release_or_another_image_left_in_the_eeprom_is_a_new_fan)
{
    EACH(text, fixture, "eeprom-fan-lin-nano.hex", "eeprom-fan-lin-m168pa.hex",
         "eeprom-fan-swan.hex", "eeprom-stepper-lin.hex", "eeprom-0.2.0-fan-lin-m168pa.hex") {
        boot((fan_build){LIN, "nano"});
        load_eeprom(fixture, 0);
        for (uint8_t cell = 0; cell < MEMORY_CELLS; cell++)
            assert_int_equal(eeprom()[MEMORY_ADDRESS + cell], 0xFF);
    }
    // The last is from the latest release, with every slot used.
    cut_power(0.01);
    command(MODE_STOP, 0);
    assert_false(fails_safe_after_a_power_cut());
    command(MODE_RPM, 1500);
    assert_true(fails_safe_after_a_power_cut());
    assert_true(master_get(R_MOST_RPM) == 2345 && master_get(R_OVERHEAT_ACTION) == 0);
    assert_int_equal(master_get(R_PAST_CAUSES), 0);

    memset(eeprom(), 0, 1024); // as an Arduino sketch clears it
    assert_false(fails_safe_after_a_power_cut());
}

TEST(overheating_gives_full_duty_while_it_lasts_and_a_stop_holds)
{
    EACH(fan_build, build, WITH_NTC) {
        boot(build);
        command(MODE_DUTY, 3000);
        expect_duty(30, 2);
        set("ntc.celsius=105");
        expect_duty(100, 1);
        command(MODE_RPM, 1000);
        expect_duty(100, 0.5);
        command(MODE_STOP, 0);
        expect_duty(0, 0.5);
        command(MODE_DUTY, 3000);
        expect_duty(100, 1);
        set("ntc.celsius=90");
        expect_duty(30, 1);
    }
}

TEST(a_setting_chooses_no_action_or_a_stop_instead)
{
    SAMPLED(fan_build, build, WITH_NTC) {
        boot(build);
        command(MODE_DUTY, 3000);
        set("ntc.celsius=105");
        master_put(R_OVERHEAT_ACTION, NO_ACTION);
        expect_duty(30, 2);
        master_put(R_OVERHEAT_ACTION, STOP_WHEN_HOT);
        expect_duty(0, 0.2);
        assert_true(net("fault")->level);
        set("ntc.celsius=90");
        expect_duty(30, 3);
    }
}

TEST(no_trial_stands_in_the_way_of_that)
{
    typedef struct {
        uint16_t action, mode;
        double duty;
    } row;
    EACH(row, setup, {0, MODE_DUTY, 100}, {0, MODE_STOP, 20}, {NO_ACTION, MODE_DUTY, 20},
         {STOP_WHEN_HOT, MODE_DUTY, 0}) {
        boot((fan_build){MODBUS, "nano"});
        master_put(R_OVERHEAT_ACTION, setup.action);
        command(setup.mode, 3000);
        set("ntc.celsius=105");
        for (uint8_t write = 0; write < 6; write++, run(MS(400)))
            master_put(R_TRIAL_DUTY, 2000);
        expect_near(sent_duty(), setup.duty, 0.1);
    }
}

TEST(failing_safe_never_goes_under_a_sound_curve)
{
    EACH(fan_build, build, WITH_NTC) {
        boot(build);
        master_put(R_OVERHEAT_ACTION, NO_ACTION);
        master_put(R_FAIL_SAFE_DUTY, 5000);
        master_put(R_BUS_TIMEOUT, 1000);
        command(MODE_CURVE, 0);
        set("ntc.celsius=105");
        run(SECONDS(5));
        expect_near(sent_duty(), 100, 0.1);
        set("ntc.celsius=25");
        run(SECONDS(1));
        expect_near(sent_duty(), 50, 0.1);
        assert_int_equal(master_get(R_PAST_CAUSES) & BUS_LOST, BUS_LOST);
    }
}

TEST(nor_under_the_curve_that_is_its_source_be_that_in_duty_or_in_rpm)
{
    boot((fan_build){MODBUS, "nano"});
    master_put(R_FAIL_SAFE_DUTY, 5000);
    master_put(R_SOURCE, SOURCE_CURVE);
    set("ntc.celsius=50");
    command_for(MODE_DUTY, 3000, 1);
    expect_duty(75, 3);
    master_put(R_MOST_RPM, 3200);
    master_put(R_PERCENT_OF, 1);
    master_poll(5);
    master_expect_speed(2400, 1);
    set("ntc.celsius=25");
    expect_duty(50, 5);
    set("ntc.celsius=50");
    master_poll(6);
    master_expect_speed(2400, 1);
}

TEST(nor_does_a_fan_that_seems_to_stand_as_one_with_a_broken_tach_wire_does)
{
    EACH(uint16_t, mode, MODE_CURVE, MODE_DUTY) {
        boot((fan_build){MODBUS, "nano"});
        master_put(R_FAIL_SAFE_DUTY, 5000);
        master_put(R_RETRIES, 0);
        set("fan.blocked=1");
        set("ntc.celsius=%d", mode == MODE_CURVE ? 50 : 105);
        command(mode, 3000);
        expect_duty(mode == MODE_CURVE ? 75 : 100, 5);
    }
}

TEST(a_command_for_a_time_lapses_however_often_the_fan_is_read)
{
    EACH(fan_build, build, EVERY_FAN) {
        boot(build);
        master_put(R_TIMED_S, 0);
        assert_int_equal(master_get(R_CAUSES), NO_COMMAND);
        command_for(MODE_DUTY, 4000, 3);
        sim_time given = rig->now;
        assert_true(master_get(R_MODE) == MODE_DUTY && master_get(R_TARGET) == 4000);
        assert_int_equal(master_get(R_TIMED_S), 3);
        expect_duty(40, 2.2);
        master_put(R_TIMED_S, 0);
        assert_int_equal(master_get(R_TIMED_S), 1);
        while (!master_get(R_MORE_CAUSES))
            assert_true(rig->now < given + SECONDS(3.1));
        assert_true(rig->now > given + SECONDS(2.95));
        expect_duty(100, 0.1);
        assert_true(master_get(R_MORE_CAUSES) == COMMAND_LAPSED && master_get(R_TIMED_S) == 0);

        master_put(R_TIMED_S, 1);
        expect_duty(40, 0.1);
        assert_int_equal(master_get(R_MORE_CAUSES), 0);
        command(MODE_DUTY, 6000);
        assert_int_equal(master_get(R_TIMED_S), 0);
        expect_duty(60, 1.5);

        command_for(MODE_STOP, 0, UINT16_MAX);
        expect_duty(0, 0.1);
        assert_true(fails_safe_after_a_power_cut());
    }
}

TEST(no_reset_makes_it_a_standing_one)
{
    EACH(fan_build, build, {MODBUS, "nano"}, {LIN, "m168pa"}, {MODBUS, "m88pa"}) {
        boot(build);
        command_for(MODE_DUTY, 4000, 5);
        for (uint8_t reset = 0; reset < 2; reset++) {
            master_poll(0.5);
            chip_press_reset(board->chip);
            run(MS(100));
        }
        bool keeps_command = strcmp(build.board, "m88pa") != 0;
        expect_duty(keeps_command ? 40 : 0, 1.8);
        expect_duty(100, 3.5);
        assert_int_equal(master_get(R_MORE_CAUSES),
                         keeps_command ? COMMAND_LAPSED : POWER_RETURNED);
    }
}
