// What stepper-lin says of itself, against what it and its driver do.
#include "support/amis.h"

#define SLOW_TO_SETTLE "77 41 88 00" // and a step mode; Vmin is 6 full steps a second
enum { HALF = 0x00, QUARTER = 0x04, SIXTEENTH = 0x0C };

static void boot(uint8_t mode)
{
    amis_power_up("nano/stepper-lin", format(SLOW_TO_SETTLE " %02X", mode));
}

static void set_mode(uint8_t mode)
{
    amis_send(0x3C, format("80 89 F0 " SLOW_TO_SETTLE " %02X", mode));
}

static struct bytes full_status(void)
{
    amis_send(ID_PREPARE, "81 F0");
    return hex(amis_read(0x3D));
}

static void expect_at(int16_t position, int16_t rotor)
{
    amis_await_stop();
    assert_int_equal(amis_position(), position);
    assert_int_equal(board->stepper->position, rotor);
}

TEST(once_the_status_says_stopped_it_takes_reset_position)
{
    boot(SIXTEENTH);
    EACH(int16_t, position, 100, -3, 1) {
        amis_move(position);
        while (full_status().data[5] >> 5)
            assert_true(rig->now < SECONDS(5));
        assert_int_equal(amis_position(), position);
        amis_send(ID_GENERAL_2, "86 F0");
        assert_int_equal(amis_position(), 0);
    }
}

TEST(it_says_stopped_a_full_step_at_vmin_after_its_last_step)
{
    boot(SIXTEENTH);
    amis_move(16);
    sim_time asked_at;
    do
        asked_at = rig->now;
    while (full_status().data[5] >> 5 && rig->now < SECONDS(5));
    assert_int_equal(board->stepper->position, 16);
    double poll_ms = IN_MS(rig->now - asked_at);
    expect_between(IN_MS(rig->now - net("step")->changed_at), 1000 / 6.0, 1000 / 6.0 + 2 * poll_ms);
}

TEST(the_drivers_fault_output_needs_no_resistor)
{
    boot(SIXTEENTH);
    assert_true(board->stepper->fault->drives[WEAK_PULL_UP]);
}

TEST(frames_for_other_nodes_end_a_loss_of_the_bus)
{
    amis_power_up("nano/stepper-lin", "77 41 08 40 0C");
    run(MS(1500));
    assert_true(board->stepper->position > 0);
    for (uint8_t left = 30; left; left--) {
        amis_send(0x11, "00 00");
        run(MS(50));
    }
    assert_int_equal(amis_position(), 0x40 << 5);
    run(MS(1500));
    assert_int_equal(board->chip->state, CHIP_POWER_DOWN);
}

TEST(a_change_of_step_mode_between_coarse_steps_makes_no_step_unasked)
{
    EACH(int16_t, coarse, 16, 0, -16) {
        boot(SIXTEENTH);
        amis_move(5);
        expect_at(5, 5);
        set_mode(HALF);
        expect_at(5, 5);
        amis_move(coarse);
        expect_at(coarse, coarse);
        set_mode(SIXTEENTH);
        expect_at(coarse, coarse);
    }
}

TEST(coarse_steps_are_whole_after_a_zero_or_a_sleep_between_them)
{
    EACH(bool, sleeps, false, true) {
        boot(SIXTEENTH);
        amis_move(6);
        amis_await_stop();
        if (sleeps) {
            amis_send(0x3C, "00 FF FF FF FF FF FF FF");
            run(MS(20));
            amis_send(0x11, "00 00");
            run(MS(20));
            amis_assign_all();
            amis_read(ID_STATUS);
        }
        amis_send(ID_GENERAL_2, "86 F0");
        set_mode(QUARTER);
        amis_move(40);
        expect_at(40, 46);
    }
}

TEST(a_wrong_sync_field_is_a_header_error_and_a_new_rate_is_not)
{
    enum { HEADER_ERROR = 2 };
    boot(HALF);
    struct lin_host *host = board->lin_host;
    EACH(uint8_t, sync, 0x54, 0x5D, 0x50, 0xFF) {
        sender_hold(host->sender, false, lin_bits(13));
        sender_hold(host->sender, true, lin_bits(1));
        sender_bytes(host->sender, &host->format, (uint8_t[]){sync, 0x80}, 2);
        run(MS(10));
        assert_int_equal(full_status().data[6] & 0x0F, HEADER_ERROR);
    }
    EACH(uint16_t, baud, 9600, 2400, 19200, 4800, 10417, 9600, 20000, 18000) {
        set("lin.baud=%u", baud);
        assert_int_equal(full_status().data[6] & 0x0F, 0);
    }
}

TEST(get_full_status_ends_a_shutdown_that_the_driver_has_latched)
{
    enum { ELDEF = 0x20, STEP_LOSS = 0x40 };
    EACH(int16_t, position, 64, 70) {
        boot(SIXTEENTH);
        amis_move(position);
        amis_await_stop();
        set("stepper.trip=1");
        run(MS(20));
        assert_true(net("driver_off")->level);
        // The reset takes the rotor to the nearest whole cycle.
        assert_int_equal(full_status().data[4], ELDEF | (position == 64 ? 0 : STEP_LOSS));
        assert_int_equal(full_status().data[4], 0);
        amis_move(position + 24);
        expect_at(position + 24, 64 + 24);
    }
}
