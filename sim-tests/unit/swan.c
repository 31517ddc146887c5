// The SWAN master on the host, against frames written out from the application note.
#include "proto/swan/master.h"
#include "support/test.h"

static struct swan_master master;
static struct swan_inputs inputs;

static enum swan_action await_action(void)
{
    enum swan_action action = SWAN_DO_NOTHING;
    while (!action && swan_master_is_busy(&master)) {
        inputs.now_ms++;
        action = swan_master_poll(&master, inputs);
    }
    return action;
}

static void begin(enum swan_request request, uint16_t address, text data)
{
    struct bytes bytes = hex(data);
    master = (struct swan_master){.timing = {200, 30000, 100}};
    inputs = (struct swan_inputs){.now_ms = 65400, .rotor_still = true};
    swan_master_init(&master);
    swan_master_configure(&master, 19200, false);
    for (size_t i = 0; i < bytes.count; i++)
        *swan_link_data(&master.link, (uint8_t)i) = bytes.data[i];
    swan_master_begin(&master, request, address, (uint8_t)bytes.count);
}

// Plays the wire for one frame. Returns what was sent, with the burst as one header.
static text exchange(bool echo, text reply)
{
    struct bytes sent = {0}, answer = hex(reply);
    enum swan_action action;
    do
        action = await_action();
    while (action == SWAN_DO_STOP_MOTOR || action == SWAN_DO_POWER_OFF);
    for (int16_t byte; (byte = swan_link_next_byte(&master.link)) != NO_BYTE;) {
        if (sent.count != 1 || byte != 0x40)
            sent.data[sent.count++] = (uint8_t)byte;
        if (echo)
            swan_link_receive(&master.link, (uint8_t)byte, false);
    }
    for (size_t i = 0; i < answer.count; i++)
        swan_link_receive(&master.link, answer.data[i], false);
    return hex_text(sent.data, sent.count);
}

TEST(parity_matches_the_published_fields)
{
    const uint8_t fields[] = {with_parity(0), with_parity(1), with_parity(7), with_parity(63),
                              with_parity(0x3D)};
    expect_bytes(fields, 5, "80 C1 47 BF 7D");
    for (uint8_t value = 0; value < 64; value++)
        assert_int_equal(with_parity(value), WITH_PARITY(value));
}

TEST(header_counts_follow_equation_1)
{
    static const uint32_t rows[][2] = {{2400, 10},   {9600, 11},   {19200, 12}, {57600, 18},
                                       {115200, 27}, {250000, 48}, {400000, 72}};
    for (size_t i = 0; i < LENGTH_OF(rows); i++)
        assert_int_equal(SWAN_HEADERS_NEEDED(rows[i][0]), rows[i][1]);
}

TEST(a_write_is_read_back)
{
    begin(SWAN_WRITE, 0x1005, "B9 2C");
    assert_string_equal(exchange(true, ""), "40 C1 05 10 C1 B9 2C 81");
    assert_string_equal(exchange(true, "B9 2C C2"), "40 80 05 10 C1");
    assert_int_equal(await_action(), SWAN_DO_NOTHING);
    assert_int_equal(master.error, SWAN_OK);
}

TEST(a_long_read_checks_each_block_alone)
{
    begin(SWAN_READ, 0x1000, "00 00 00 00 00 00 00 00 00 00");
    assert_string_equal(exchange(true, "F0 F1 F2 F3 F4 F5 F6 F7 82 F8 F9 0D"), "40 80 00 10 49");
    await_action();
    assert_int_equal(master.error, SWAN_OK);
    assert_true(*swan_link_data(&master.link, 7) == 0xF7 &&
                *swan_link_data(&master.link, 9) == 0xF9);
}

TEST(every_length_has_its_count_of_fields)
{
    for (uint8_t count = 1; count <= 64; count++) {
        struct swan_link link = {0};
        uint8_t fields = 0;
        swan_link_prepare(&link, SWAN_FRAME_WRITE, 0, count, false);
        while (swan_link_next_byte(&link) != NO_BYTE)
            fields++;
        assert_int_equal(fields, 5 + count + (count + 7) / 8);
    }
}

TEST(each_cause_has_its_own_error_after_three_attempts)
{
    typedef struct {
        bool echo, wire_low;
        text reply;
        enum swan_error error;
    } row;
    EACH(row, fault, {false, true, "", SWAN_WIRE_LOW}, {false, false, "", SWAN_NO_ECHO},
         {false, false, "40 40 41", SWAN_BAD_ECHO}, {true, false, "", SWAN_NO_REPLY},
         {true, false, "B9 2C", SWAN_SHORT_REPLY}, {true, false, "B9 2C C3", SWAN_BAD_CHECKSUM},
         {true, false, "B9 2C C2 00", SWAN_BAD_FIELD},
         {true, false, "00 00 A8", SWAN_NOT_EXPECTED}) {
        begin(SWAN_EXPECT, 0x1005, "B9 2C");
        inputs.wire_low = fault.wire_low;
        for (uint8_t attempt = 0; attempt < 3; attempt++)
            assert_string_equal(exchange(fault.echo, fault.reply), "40 80 05 10 C1");
        assert_int_equal(await_action(), SWAN_DO_NOTHING);
        assert_int_equal(master.error, fault.error);
    }
}

TEST(a_write_that_does_not_stick_is_tried_three_times)
{
    begin(SWAN_UPDATE, 0x1005, "B9 2C");
    exchange(true, "00 00 A8");
    for (uint8_t attempt = 0; attempt < 3; attempt++) {
        assert_string_equal(exchange(true, ""), "40 C1 05 10 C1 B9 2C 81");
        exchange(true, "00 00 A8");
    }
    assert_int_equal(await_action(), SWAN_DO_NOTHING);
    assert_int_equal(master.error, SWAN_NOT_WRITTEN);
}

TEST(a_fan_that_never_stops_coasts_down_with_the_power_off)
{
    begin(SWAN_ACTIVATE, 0, "");
    inputs.rotor_still = false;
    assert_int_equal(await_action(), SWAN_DO_STOP_MOTOR);
    uint16_t start_ms = inputs.now_ms;
    assert_int_equal(await_action(), SWAN_DO_POWER_OFF);
    assert_int_equal(await_action(), SWAN_DO_ACTIVATE);
    assert_int_equal((uint16_t)(inputs.now_ms - start_ms), 60000);
}

TEST(a_master_that_is_set_up_again_has_let_go_of_the_wires)
{
    begin(SWAN_SEND, 0x1005, "B9");
    exchange(true, "");
    assert_true(swan_master_has_wires(&master));
    swan_master_init(&master);
    assert_false(swan_master_has_wires(&master));
}
