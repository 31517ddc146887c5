// Table 2 of the iMOTION note, state by state, and the FIFO.
#include "proto/imotion/framer.h"

#include "support/test.h"

static struct framer_config config;
static struct framer framer;

static void set_up(bool half_duplex, uint16_t tx_delay, uint16_t tx_byte_delay)
{
    config = (struct framer_config){half_duplex, 3, tx_delay, tx_byte_delay, 0xA5, 0x5A, 2, 2};
    framer = (struct framer){.config = &config};
}

// Whether the last byte made a frame whole.
static bool receive(text pairs, uint16_t now)
{
    struct bytes bytes = hex(pairs);
    bool whole = false;
    for (size_t i = 0; i < bytes.count; i++)
        whole = framer_receive(&framer, bytes.data[i], false, now);
    return whole;
}

static text sent_at(uint16_t now)
{
    struct bytes bytes = {0};
    if (framer_poll(&framer, now, false))
        for (int16_t byte; (byte = framer_next_byte(&framer)) != NO_BYTE;)
            bytes.data[bytes.count++] = (uint8_t)byte;
    return hex_text(bytes.data, bytes.count);
}

TEST(walks_through_the_four_states)
{
    set_up(false, 5, 0);
    assert_false(receive("00 5A", 100));
    assert_int_equal(framer_state(&framer), FRAME_START);
    assert_false(receive("A5 01", 100));
    assert_int_equal(framer_state(&framer), FRAME_RECEIVE);
    assert_true(receive("A5", 101));
    expect_bytes(framer.frame, 3, "A5 01 A5");
    assert_true(framer_send(&framer, hex("03 04").data));
    assert_string_equal(sent_at(106), "");
    assert_int_equal(framer_state(&framer), FRAME_DELAY);
    assert_string_equal(sent_at(107), "5A 03 04");
    assert_int_equal(framer_state(&framer), FRAME_TRANSMIT);
    sent_at(108);
    assert_int_equal(framer_state(&framer), FRAME_START);
    receive("A5", 121);
    assert_int_equal(framer.rx_delay, 20);
}

TEST(a_frame_must_be_whole_within_the_time_out)
{
    EACH(uint16_t, start, 0, 65534)
        EACH(uint16_t, taken, 3, 4) {
            set_up(false, 0, 0);
            receive("A5 01", start);
            assert_int_equal(receive("02", start + taken), taken == 3);
        }
}

TEST(a_damaged_byte_ends_the_frame)
{
    set_up(false, 0, 0);
    receive("A5", 0);
    framer_receive(&framer, 0xA5, true, 0);
    assert_false(receive("01 02", 0));
    assert_true(receive("A5 01 02", 0));
}

TEST(the_byte_delay_counts_from_the_end_of_each_byte)
{
    set_up(false, 0, 2);
    framer_send(&framer, hex("03 04").data);
    assert_string_equal(sent_at(10), "5A");
    assert_false(framer_poll(&framer, 14, true));
    assert_string_equal(sent_at(15), "");
    assert_string_equal(sent_at(17), "");
    assert_string_equal(sent_at(18), "03");
}

TEST(half_duplex_is_deaf_while_it_sends)
{
    EACH(bool, half_duplex, false, true) {
        set_up(half_duplex, 0, 0);
        framer_send(&framer, hex("03 04").data);
        sent_at(0);
        assert_int_equal(receive("A5 01 02", 0), !half_duplex);
        sent_at(1);
        assert_true(receive("A5 01 02", 1));
    }
}

TEST(the_fifo_holds_31_bytes)
{
    struct fifo fifo = {0};
    for (uint16_t lap = 0; lap < 20; lap++) {
        for (uint8_t i = 0; i < 32; i++)
            assert_int_equal(fifo_put(&fifo, i), i < 31);
        for (int16_t i = 0; i < 32; i++)
            assert_int_equal(fifo_take(&fifo), i < 31 ? i : NO_BYTE);
    }
    fifo_put(&fifo, 1);
    fifo_clear(&fifo);
    assert_int_equal(fifo_count(&fifo), 0);
}

TEST(without_flags_any_byte_begins_a_frame_and_none_is_added)
{
    set_up(false, 0, 0);
    config.rx_flag = config.tx_flag = FRAMER_NO_FLAG;
    assert_int_equal(framer_state(&framer), FRAME_RECEIVE);
    assert_false(receive("01", 100));
    assert_false(receive("02", 110)); // the time-out has dropped the first
    assert_true(receive("00", 110));
    expect_bytes(framer.frame, 2, "02 00");
    assert_int_equal(framer_state(&framer), FRAME_DELAY);
    assert_true(framer_send(&framer, hex("03 04").data));
    assert_string_equal(sent_at(111), "03 04");
    sent_at(112);
    assert_int_equal(framer_state(&framer), FRAME_RECEIVE);

    assert_true(receive("05 06", 120) && framer_slip(&framer) && receive("07", 120));
    expect_bytes(framer.frame, 2, "06 07");
}

TEST(a_slip_keeps_what_follows_the_next_flag_and_else_nothing)
{
    set_up(false, 0, 0);
    assert_true(receive("A5 01 A5", 100) && framer_slip(&framer));
    assert_true(receive("02 03", 100));
    expect_bytes(framer.frame, 3, "A5 02 03");
    assert_false(framer_slip(&framer));
    assert_false(receive("04 05", 100));
}
