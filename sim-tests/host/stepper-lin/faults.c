// What shuts stepper-lin down or sends it to sleep, by the AMIS-30621's datasheet and docs/amis.md.
#include "host/stepper-lin/master.h"

TEST(the_temperature_has_its_three_limits)
{
    struct row {
        double celsius;
        text status;
    };
    EACH(struct row, row, {-5, "70 00"}, {-9, "70 01"}, {144, "70 00"}, {145, "70 06"},
         {154, "70 06"}, {155, "70 0F"}) {
        begin(BRISK SIXTEENTHS);
        set_celsius(row.celsius);
        expect_text(lin_read(STATUS), row.status);
        fake_run_ms(10);
        assert_int_equal(is_driver_on(), row.celsius < 155);
    }
    set_celsius(150);
    lin_read(STATUS);
    expect_text(lin_read(STATUS), "70 0E");
    set_celsius(25);
    expect_text(lin_read(STATUS), "70 0C");
    expect_text(lin_read(STATUS), "70 00");
    assert_true(is_driver_on());
}

TEST(the_motor_stops_under_7_5_v_and_may_resume_over_8_3_v)
{
    struct row {
        double volts;
        bool is_low;
    };
    begin(BRISK SIXTEENTHS);
    EACH(struct row, row, {7.56, false}, {7.5, true}, {8.3, true}, {8.37, false}) {
        set_volts(row.volts);
        lin_read(STATUS);
        assert_int_equal(hex(lin_read(STATUS)).data[1] & 0x10, row.is_low ? 0x10 : 0);
        assert_int_equal(is_driver_on(), !row.is_low);
    }
}

TEST(the_drivers_fault_shuts_the_node_down_and_resets_the_driver)
{
    EACH(int16_t, position, 64, 16) {
        begin(BRISK SIXTEENTHS);
        move_to(position);
        position_after(100);
        fake_set_pin(DRIVER_FAULT_PIN, FAKE_LOW);
        fake_run_ms(10);
        assert_false(is_driver_on());
        assert_int_equal(fake_pin(DRIVER_RESET_PIN), FAKE_LOW);
        assert_int_equal(full_status_byte(5), 0x0E);
        fake_set_pin(DRIVER_FAULT_PIN, FAKE_OPEN);
        fake_run_ms(10);
        assert_int_equal(fake_pin(DRIVER_RESET_PIN), FAKE_HIGH);
        assert_int_equal(hex(lin_read(ACTUAL_POS)).data[3] & 0x20, 0x20);
        assert_int_equal(full_status_byte(5), 0x0E);
        assert_int_equal(full_status_byte(5), 0x02);
        assert_true(is_driver_on());
    }
}

static void expect_lin_errors(uint8_t errors)
{
    lin_flush();
    fake_run_ms(10);
    assert_int_equal(full_status_byte(6), 0xF0 | errors);
    assert_int_equal(full_status_byte(6), 0xF0);
}

TEST(each_error_on_the_wire_has_its_flag_until_it_has_been_read)
{
    begin(BRISK SIXTEENTHS);
    lin_queue_header(lin_pid(STATUS), 13);
    lin_queue_bytes("00");
    expect_lin_errors(0x01);

    lin_queue_header(lin_pid(STATUS) ^ 0x40, 13);
    expect_lin_errors(0x02);
    fake_hold(&fake.a, false, 13u * fake.a.peer.bit_cycles);
    fake_hold(&fake.a, true, fake.a.peer.bit_cycles);
    lin_queue_bytes("54");
    expect_lin_errors(0x02);

    lin_queue_header(lin_pid(POSITION), 13);
    lin_queue_bytes("00 10 00");
    expect_lin_errors(0x04);

    lin_queue_header(lin_pid(POSITION), 13);
    lin_queue_bytes("00");
    expect_lin_errors(0x08);

    EACH(uint32_t, baud, 9600, 2400, 19200) {
        lin_set_baud(baud);
        expect_lin_errors(0);
    }
    assert_int_equal(fake.steps, 0);
}

static void expect_asleep_at(int32_t steps)
{
    assert_true(fake.is_powered_down);
    assert_int_equal(fake_pin(LIN_EN_PIN), FAKE_LOW);
    assert_false(is_driver_on());
    assert_int_equal(fake.steps, steps);
}

TEST(sleep_in_either_length_goes_to_the_secure_position_and_waking_is_a_power_on)
{
    EACH(text, data, "00 FF FF FF FF FF FF FF", "00 FF") {
        begin("F0 FF 0F 10" SIXTEENTHS);
        lin_send(REQUEST, data);
        fake_run_ms(200);
        expect_asleep_at(512);
        fake_hold(&fake.a, false, 250 * FAKE_US);
        fake_run_ms(20);
        expect_text(lin_read(STATUS), "");
        assign_ids();
        expect_text(lin_read(ACTUAL_POS), "70 00 00 C0");
    }
}

TEST(the_bus_is_lost_after_25000_bits)
{
    EACH(uint32_t, baud, 19200, 9600) {
        begin("F0 FF 0F 10" SIXTEENTHS);
        lin_set_baud(baud);
        lin_read(STATUS);
        fake_run_ms(24800 * 1000 / baud);
        assert_int_equal(fake.steps, 0);
        fake_run_ms(200);
        expect_asleep_at(512);
    }
}

TEST(a_header_ends_the_loss_and_stray_bytes_do_not)
{
    EACH(bool, has_headers, false, true) {
        begin("F0 11 0F 10" SIXTEENTHS);
        fake_run_ms(1350);
        assert_in_range(fake.steps, 1, 511);
        if (has_headers)
            lin_read(0x05);
        else
            lin_queue_bytes("F0");
        fake_run_ms(800);
        assert_int_equal(fake.steps, 512);
        assert_int_equal(fake.is_powered_down, !has_headers);
    }
}

TEST(a_floating_hw2_silences_the_node_and_sends_it_to_sleep)
{
    begin("F0 11 0F 10" SIXTEENTHS);
    hw2 = FAKE_OPEN;
    fake_run_ms(10);
    expect_text(lin_read(STATUS), "");
    expect_text(lin_read(ACTUAL_POS), "");
    expect_text(ask(0x56, 0x60), "");
    move_to(-100);
    fake_run_ms(800);
    expect_asleep_at(512);
}
