// How stepper-lin moves its motor, by the AMIS-30621's datasheet and docs/amis.md.
#include "host/stepper-lin/master.h"

TEST(every_frame_that_sets_a_position_moves_the_motor_there)
{
    struct row {
        uint8_t id;
        text data;
        int16_t position;
    };
    begin(BRISK " 00");
    EACH(struct row, row, {POSITION, "01 00", 256}, {GENERAL_4, "8B F0 FF 00", -256},
         {GENERAL_4, "8B F1 00 00", -256}, {GENERAL_4, "8B 01 00 08", 8},
         {REQUEST, "80 8B F0 00 10 F1 00 20", 16}, {REQUEST, "80 8B F1 00 10 F0 00 20", 32},
         {REQUEST, "80 8B 70 00 10 70 00 10", 32}, {GENERAL_2, "8B F0", 32}, {SHORT_1, "10 09", 72},
         {SHORT_1, "11 01", 72}, {SHORT_1, "E1 FE", -16}, {SHORT_2, "01 01 30 01", 2056},
         {SHORT_2, "01 01 11 01", 2056}, {SHORT_4, "11 01 12 01 13 01 10 FF", 2040}) {
        lin_send(row.id, row.data);
        assert_int_equal(position_after(300), row.position);
        assert_int_equal(fake.steps, row.position / 8);
    }
    set_parameters(BRISK SIXTEENTHS);
    lin_send(SHORT_1, "10 09");
    assert_int_equal(position_after(100), 2040);
}

TEST(each_step_mode_has_its_code_and_its_pulses_and_shaft_reverses_them)
{
    EACH(uint8_t, mode, 0, 1, 2, 3)
        EACH(bool, shaft, false, true) {
            begin(format("F0 FF %s 00 %02X", shaft ? "9F" : "8F", mode << 2));
            move_to(320);
            assert_int_equal(position_after(100), 320);
            assert_int_equal(fake.steps, (shaft ? -40 : 40) * (1 << mode));
            assert_int_equal((fake_pin(MODE_0_PIN) == FAKE_HIGH) +
                                 2 * (fake_pin(MODE_1_PIN) == FAKE_HIGH) +
                                 4 * (fake_pin(MODE_2_PIN) == FAKE_HIGH),
                             mode + 1);
        }
}

TEST(the_reference_gives_irun_while_it_moves_and_ihold_while_it_stands)
{
    begin(BRISK SIXTEENTHS);
    fake_run_ms(10);
    expect_near(fake.pwm * 800.0 / UINT16_MAX, 59, 0.5);
    move_to(3000);
    fake_run_ms(50);
    assert_int_equal(fake.pwm, UINT16_MAX);
    position_after(400);
    expect_near(fake.pwm * 800.0 / UINT16_MAX, 59, 0.5);
}

static double pulses_per_s_over(uint32_t ms)
{
    int32_t before = fake.steps;
    fake_run_ms(ms);
    return (fake.steps - before) * 1000.0 / ms;
}

TEST(every_vmax_is_table_7s)
{
    static const uint16_t sixteenths_per_s[] = {1579, 2182, 2670, 3159, 3403, 3647, 3891,  4364,
                                                4852, 5341, 5829, 6317, 7294, 8728, 11658, 15564};
    for (uint8_t vmax = 0; vmax < 16; vmax++) {
        begin(format("F0 %X8 8F 00" SIXTEENTHS, vmax));
        move_to(-30000);
        fake_run_ms(100);
        expect_near(pulses_per_s_over(500), -sixteenths_per_s[vmax],
                    sixteenths_per_s[vmax] / 100.0);
        assert_int_equal(full_status_byte(5) >> 5, 7);
    }
}

TEST(a_move_gains_speed_by_table_9_and_its_status_follows)
{
    begin("F0 F1 82 00" SIXTEENTHS);
    move_to(30000);
    double early = pulses_per_s_over(300), late = pulses_per_s_over(300);
    expect_near((late - early) / 0.3 / 16, 1004, 30);
    assert_int_equal(full_status_byte(5) >> 5, 1);
    position_after(800);
    assert_int_equal(full_status_byte(5) >> 5, 3);
    position_after(800);
    assert_int_equal(full_status_byte(5) >> 5, 2);
    assert_int_equal(position_after(1000), 30000);
    assert_int_equal(full_status_byte(5) >> 5, 0);
    assert_int_equal(fake.steps, 30000);
}

TEST(a_soft_stop_brakes_and_a_hard_stop_is_at_once_and_a_step_loss)
{
    EACH(bool, is_hard, false, true) {
        begin("F0 F1 83 00" SIXTEENTHS);
        move_to(30000);
        fake_run_ms(500);
        lin_send(GENERAL_2, is_hard ? "85 F0" : "8F F0");
        int32_t braking_from = fake.steps;
        int16_t position = position_after(500);
        assert_int_equal(fake.steps, position);
        expect_near(position - braking_from, is_hard ? 0 : 2100, is_hard ? 1 : 100);
        move_to(position + 16);
        assert_int_equal(position_after(200), is_hard ? position : position + 16);
        expect_text(lin_read(STATUS), is_hard ? "70 40" : "70 00");
        lin_send(GENERAL_2, "86 F0");
        assert_int_equal(position_after(50), 0);
    }
}

TEST(a_dual_positioning_makes_both_legs_and_calls_the_end_0)
{
    begin(BRISK SIXTEENTHS);
    lin_send(REQUEST, "80 88 F0 F4 04 00 03 00");
    fake_run_ms(70);
    expect_between(fake.steps, 769, 1024);
    move_to(0);
    assert_int_equal(position_after(500), 0);
    assert_int_equal(fake.steps, 0x300);
}
