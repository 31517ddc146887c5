// stepper-lin's frames, address and OTP, by the AMIS-30621's datasheet and docs/amis.md.
#include "host/stepper-lin/master.h"

TEST(the_node_is_shut_down_until_its_status_has_been_read)
{
    new_board();
    assert_int_equal(fake.analogue_pins, 0x03);
    assert_int_equal(fake_pin(DRIVER_OFF_PIN), FAKE_HIGH);
    move_to(160);
    expect_text(lin_read(ACTUAL_POS), "70 00 00 C0");
    expect_text(ask(0x01, 0x70), "F0 00 00 00 C0 02 F0 FF");
    expect_text(lin_read(RESPONSE), "F0 00 00 00 00 00 F8 FF");
    expect_text(lin_read(RESPONSE), "");
    expect_text(lin_read(STATUS), "70 00");
    assert_true(is_driver_on());
    assert_int_equal(fake_pin(DRIVER_RESET_PIN), FAKE_HIGH);
    assert_int_equal(fake.steps, 0);
}

TEST(no_frame_has_an_identifier_until_one_is_assigned)
{
    new_board();
    fake_power_on();
    fake_run_ms(10);
    ask(0x01, 0x70);
    set_parameters(BRISK SIXTEENTHS);
    EACH(uint8_t, id, 0, 1, 2) {
        expect_text(lin_read(id), "");
        lin_send(id, "10 10");
    }
    lin_send(REQUEST, "80 91 F1 81 0E 40 10 60");
    fake_run_ms(100);
    expect_text(lin_read(STATUS), "");
    assert_int_equal(fake.steps, 0);
}

TEST(a_reply_must_be_fetched_straight_after_it_is_prepared)
{
    begin("A5 C3 7B 21 14");
    lin_send(PREPARE, "81 F0");
    expect_text(lin_read(RESPONSE), "F0 A5 C3 BB 00 02 F0 FF");
    expect_text(lin_read(RESPONSE), "F0 00 00 00 00 21 FB FF");
    expect_text(ask(0x00, 0x70), "70 00 00 00 FF FF FF FF");
    expect_text(ask(0x00, 0x71), "");
    lin_send(PREPARE, "81 F0");
    lin_read(0x05);
    expect_text(lin_read(RESPONSE), "");

    lin_send(GENERAL_2, "87 F0");
    expect_text(ask(0x01, 0x70), "F0 00 00 00 00 02 F0 FF");
}

TEST(a_prepared_reply_is_fresh_when_it_is_fetched)
{
    begin(BRISK SIXTEENTHS);
    move_to(320);
    lin_send(PREPARE, "80 F0");
    fake_run_ms(200);
    expect_text(lin_read(RESPONSE), "70 01 40 00 FF FF FF FF");
}

TEST(command_0x56_reads_the_version)
{
    new_board();
    struct bytes reply = hex(ask(0x56, 0x70));
    uint16_t version = reply.data[1] << 8 | reply.data[2];
    expect_text(format("%d.%d.%d", version / 10000, version / 100 % 100, version % 100),
                FANWIRE_VERSION);
    expect_bytes(reply.data, 8,
                 format("F0 %02X %02X FF FF FF FF FF", version >> 8, version & 0xFF));
    expect_text(ask(0x56, 0x71), "");
    expect_text(ask(0x57, 0x70), "");
    lin_send(REQUEST, "81 D6 F0 FF FF FF FF FF");
    expect_text(lin_read(RESPONSE), "");
    lin_send(GENERAL_4, "80 D6 F0 FF");
    expect_text(lin_read(RESPONSE), "");
    expect_text(lin_read(STATUS), "70 C0");
}

TEST(each_address_pin_has_its_bit)
{
    struct row {
        enum fake_level hw0, hw1, hw2;
        uint8_t address;
    };
    EACH(struct row, row, {FAKE_LOW, FAKE_OPEN, FAKE_HIGH, 0x30},
         {FAKE_OPEN, FAKE_LOW, FAKE_HIGH, 0x50}, {FAKE_OPEN, FAKE_OPEN, FAKE_LOW, 0x60}) {
        new_board();
        fake_set_pin(HW0_PIN, row.hw0);
        fake_set_pin(HW1_PIN, row.hw1);
        hw2 = row.hw2;
        power_on();
        expect_text(lin_read(STATUS), format("%02X C0", row.address));
    }
}

TEST(a_switch_closed_either_way_sets_esw_and_a_glitch_does_not)
{
    begin(BRISK SIXTEENTHS);
    EACH(enum fake_level, level, FAKE_LOW, FAKE_OPEN, FAKE_HIGH, FAKE_OPEN) {
        external_switch = level;
        fake_run_ms(6);
        expect_text(lin_read(STATUS), level == FAKE_OPEN ? "70 00" : "F0 00");
        assert_int_equal(full_status_byte(5), level == FAKE_OPEN ? 0x02 : 0x12);
    }
    set_parameters("F0 FF 0F 10" SIXTEENTHS);
    for (uint32_t round = 0; round < 4; round++) {
        hw2 = FAKE_OPEN;
        fake_run_ms(2);
        hw2 = FAKE_HIGH;
        fake_run_ms(11);
    }
    assert_int_equal(fake.steps, 0);
    assert_false(fake.is_powered_down);
}

static void burn(uint8_t index, uint8_t bits)
{
    lin_send(REQUEST, format("80 90 00 %02X %02X FF FF FF", 0xF8 | index, bits));
}

TEST(otp_bits_only_go_to_1_are_stored_and_can_be_locked)
{
    begin(BRISK SIXTEENTHS);
    expect_text(ask(0x02, 0x70), "00 80 70 00 00 00 00 02");
    for (uint8_t index = 0; index < 7; index++)
        burn(index, 0x01);
    burn(3, 0x80);
    expect_text(lin_read(STATUS), "70 00");
    expect_text(ask(0x02, 0x70), "00 80 71 81 01 01 01 02");
    burn(7, 0xFF);
    ask(0x02, 0x71);
    burn(4, 0xFF);
    lin_send(REQUEST, "00 FF FF FF FF FF FF FF");
    fake_run_ms(1000);
    assert_true(fake.is_powered_down);

    power_on();
    expect_text(ask(0x02, 0x71), "00 80 71 81 01 01 01 0F");
    expect_text(ask(0x01, 0x71), "F1 81 01 61 C0 02 F0 FF");
}
