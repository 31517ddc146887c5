// The LIN slave link and the sync field's measurement, on the host.
#include <string.h>

#include "proto/lin/slave.h"
#include "proto/lin/sync.h"
#include "proto/lin/transport.h"
#include "support/test.h"

static const struct lin_frame frames[] = {
    {0x0A, 3, LIN_PUBLISH, 0x10},
    {0x3C, 8, LIN_SUBSCRIBE, 0},
    {0x3D, 2, LIN_PUBLISH_ONCE, 0},
};
static struct lin_mailbox mailboxes[LENGTH_OF(frames)];
static struct lin_slave slave;

static void start(void)
{
    memset(mailboxes, 0, sizeof mailboxes);
    slave = (struct lin_slave){0};
    lin_slave_init(&slave, frames, mailboxes, LENGTH_OF(frames));
}

static void fill(uint8_t row, text data)
{
    memcpy(mailboxes[row].data, hex(data).data, LIN_MOST_BYTES);
    mailboxes[row].full = true;
}

static text response_to(uint8_t pid)
{
    struct bytes sent = {0};
    lin_slave_identifier(&slave, pid, false);
    for (int16_t byte; (byte = lin_slave_next_byte(&slave)) != NO_BYTE;)
        lin_slave_byte(&slave, sent.data[sent.count++] = (uint8_t)byte, false);
    return hex_text(sent.data, sent.count);
}

TEST(the_published_checksum_example_classic_and_enhanced)
{
    start();
    fill(0, "55 93 E5");
    mailboxes[0].pid = 0x4A; // the example's, though its parity is wrong
    assert_string_equal(response_to(0x4A), "55 93 E5 E6");
    slave.classic = true;
    assert_string_equal(response_to(0x4A), "55 93 E5 31");
}

TEST(diagnostic_frames_are_classic_on_a_2x_node)
{
    start();
    struct bytes sleep = hex("00 FF FF FF FF FF FF FF 00");
    lin_slave_identifier(&slave, 0x3C, false);
    for (size_t i = 0; i < sleep.count; i++)
        lin_slave_byte(&slave, sleep.data[i], false);
    assert_true(mailboxes[1].full);
    fill(2, "01 02");
    assert_string_equal(response_to(0x7D), "01 02 FC");
    assert_string_equal(response_to(0x7D), "");
}

TEST(a_message_posted_while_the_last_goes_out_is_not_lost)
{
    start();
    fill(2, "01 02");
    lin_slave_identifier(&slave, 0x7D, false);
    fill(2, "03 04");
    for (int16_t byte; (byte = lin_slave_next_byte(&slave)) != NO_BYTE;)
        lin_slave_byte(&slave, (uint8_t)byte, false);
    assert_string_equal(response_to(0x7D), "03 04 F8");
}

TEST(response_error_goes_out_once_in_the_last_byte)
{
    start();
    fill(0, "01 02 03");
    slave.classic = true;
    lin_slave_identifier(&slave, 0x3C, false);
    for (uint8_t left = 9; left; left--)
        lin_slave_byte(&slave, 0x11, false); // the last is the wrong checksum
    assert_string_equal(response_to(0xCA), "01 02 13 E9");
    assert_string_equal(response_to(0xCA), "01 02 03 F9");
}

TEST(no_echo_and_a_wrong_echo_are_named_apart)
{
    start();
    fill(0, "01 02 03");
    lin_slave_identifier(&slave, 0xCA, false);
    lin_slave_abort(&slave);
    assert_int_equal(slave.errors, LIN_NO_READ_BACK);
    slave.errors = 0;
    lin_slave_identifier(&slave, 0xCA, false);
    lin_slave_byte(&slave, 0x00, true);
    assert_int_equal(slave.errors, LIN_BAD_READ_BACK);
}

// Returns what is measured of a header with 100-tick bits, whose falls are stamped this late.
static uint16_t measured(uint16_t start_ticks, const uint16_t late[5])
{
    struct lin_sync sync = {0};
    bool found = false;
    lin_sync_edge(&sync, false, start_ticks);
    lin_sync_edge(&sync, true, start_ticks + 1300);
    for (uint16_t i = 0; i < 5; i++) {
        found = lin_sync_edge(&sync, false, start_ticks + 1400 + 200 * i + late[i]);
        lin_sync_edge(&sync, true, start_ticks + 1500 + 200 * i);
    }
    assert_true(found);
    return lin_sync_measure(&sync);
}

TEST(one_late_stamp_does_not_skew_the_rate)
{
    for (uint8_t fall = 0; fall < 5; fall++) {
        for (uint16_t ticks = 0; ticks <= 40; ticks++) {
            uint16_t late[5] = {0};
            late[fall] = ticks;
            expect_near(measured((uint16_t)random_between(0, UINT16_MAX), late), 800, 1);
        }
    }
}

TEST(several_late_stamps_skew_it_by_little_more_than_the_latest)
{
    for (uint32_t round = 0; round < 100000; round++) {
        uint16_t late[5];
        for (uint8_t fall = 0; fall < 5; fall++)
            late[fall] = random_between(0, 2) ? 0 : (uint16_t)random_between(0, 9);
        expect_near(measured(65000, late), 800, 9 * 4 / 3.0 + 2);
    }
}

TEST(only_two_data_bytes_make_the_short_sleep_command)
{
    EACH(text, heard, "00 FF 00", "00 FF 00 00") {
        start();
        slave.takes_short_sleep = true;
        struct bytes bytes = hex(heard);
        lin_slave_identifier(&slave, 0x3C, false);
        for (size_t i = 0; i < bytes.count; i++)
            lin_slave_byte(&slave, bytes.data[i], false);
        lin_slave_abort(&slave);
        assert_int_equal(mailboxes[1].full, bytes.count == 3);
    }
}

TEST(lin_1_3_takes_a_frames_length_from_its_identifier)
{
    for (uint8_t id = 0; id < 0x40; id++)
        assert_int_equal(lin_length_of_id(id), ((uint8_t[]){2, 2, 4, 8})[id / 16]);
}

TEST(a_long_request_does_not_go_on_under_another_address)
{
    EACH(text, second, "01 21 07 D0 00 64 FF FF", "7F 21 07 D0 00 64 FF FF") {
        struct lin_transport transport = {0};
        assert_false(lin_transport_receive(&transport, hex("01 10 09 2E 00 C9 01 F4").data));
        assert_int_equal(lin_transport_receive(&transport, hex(second).data), second[0] == '0');
    }
}
