// fan-lin's link layer, from the edges on the LIN wire.
#include "parts/fan.h"
#include "support/fans.h"
#include "support/lin.h"
#include "support/master.h"
#include "support/shell.h"
#include "support/time_bases.h"

#define BOTH_BOARDS "nano/fan-lin", "m324pa/fan-lin"

static void boot(void)
{
    power_up("nano/fan-lin");
    run(MS(100));
}

// A command is obeyed, and no error is left standing.
static void expect_served(void)
{
    lin_command_fan(10000, MODE_DUTY);
    run(MS(200)); // after power-on it first listens to the tach for a quarter of a second
    struct fan_status status = lin_fan_status();
    assert_true(status.duty_percent > 0);
    assert_false(lin_fan_status().response_error);
}

static void expect_prompt_response_at_the_masters_rate(const struct trace *lin)
{
    const struct lin_host *host = board->lin_host;
    double baud = host->format.baud;
    struct character bytes[9];
    lin_fan_status();
    assert_int_equal(trace_characters(lin, host->header_end - lin_bits(0.9), baud, bytes, 9), 9);
    expect_between((IN_SECONDS(bytes[0].start) - IN_SECONDS(host->header_end)) * baud, 0, 2);
    double bit_time = trace_bit_time(lin, baud, bytes, 9);
    expect_near(1e12 / bit_time / baud, 1, 0.02);
    for (uint8_t i = 0; i < 9; i++)
        expect_between(cycles_in(trace_grid_error(lin, bytes[i].start,
                                                  bytes[i].start + lin_bits(9.5), bit_time)),
                       0, 1);
}

// Each poll falls at a new phase of the tach, the tick and the USART's bit clock.
static void answer_under_tach_load(text board_name, int8_t clock_error, uint16_t baud_per_poll)
{
    master_power_up(LIN, board_name);
    set("chip.clock_error=%d", clock_error);
    set_each_fan("max_rpm=20000");
    set_each_fan("tau=0.05");
    set_each_fan(format("tach_noise=%d", clock_error != 0));
    run(MS(100));
    lin_command_fan(9000, MODE_DUTY);
    for (uint8_t number = 2; number <= board->fan_count; number++)
        command_fan_at(number, MODE_DUTY, 9000);
    run(SECONDS(board->fan_count));
    EACH_FAN(number)
        expect_between(fan_at(number)->rpm, 10000, 20000);
    const struct trace *lin = probe("lin");
    EACH(uint16_t, baud, 1000, 2400, 9600, 10417, 19200, 20000) {
        if (board->chip->nominal_hz / baud < 800)
            break; // the limits are for 16 MHz, so half that clock has them at half the rate
        set("lin.baud=%u", baud);
        for (uint32_t i = baud / baud_per_poll; i; i--) {
            run(NS(random_between(0, 1000000)));
            expect_prompt_response_at_the_masters_rate(lin);
        }
    }
}

TEST(answers_in_time_at_every_rate_and_clock_error_under_tach_load)
{
    EACH(text, name, "nano", "m324pa")
        EACH(int8_t, clock_error, -14, 0, 14)
            answer_under_tach_load(name, clock_error, rounds(200, 10));
}

TEST(and_so_it_does_on_each_time_base)
{
    EACH(text, name, LIN_BEAT_BOARDS)
        SAMPLED(int8_t, clock_error, -14, 0, 14)
            answer_under_tach_load(name, clock_error, rounds(500, 20));
}

TEST(is_ready_100_ms_after_reset_even_while_it_sets_up_its_driver)
{
    EACH(text, image, BOTH_BOARDS, "demo/fan-lin") {
        power_up(image);
        set("chip.clock_error=-14");
        attach("swan-driver");
        run(MS(100) - lin_bits(34));
        struct fan_status status = lin_fan_status();
        assert_int_equal(status.celsius, 25);
        expect_near(status.volts, 12, 0.01);
    }
}

TEST(obeys_the_published_command_vector_and_reports_the_speed)
{
    boot();
    set("ntc.celsius=61");
    set("supply.volts=24.5");
    lin_send_raw(0x6A, "DC 05 01 00 B2");
    for (uint8_t second = 0; second < 12; second++) {
        run(SECONDS(1));
        lin_fan_status();
    }
    struct fan_status status = lin_fan_status();
    expect_near(board->fan->rpm, 1500, 15);
    expect_near(status.rpm, board->fan->rpm, 3);
    expect_near(status.duty_percent, board->fan->duty * 100, 1);
    assert_true(status.celsius == 61 && status.volts == 24.5 && status.faults == 0);
}

TEST(sigrok_reads_whole_frames_with_good_checksums)
{
    boot();
    record_vcd("lin");
    run(MS(5));
    lin_command_fan(1500, MODE_RPM);
    lin_fan_status();
    lin_fan_status();
    run(MS(20));
    text decoded = sigrok_lin(recorded_vcd(), "lin", 19200);
    assert_int_equal(count_of(decoded, "ID: 32 Parity: 0 (ok)"), 2);
    assert_int_equal(count_of(decoded, "Checksum: "), 3);
    assert_int_equal(count_of(decoded, "invalid"), 0);
}

LIN_TIMING_TEST(a_break_counts_from_11_bits_and_may_be_long)
{
    master_power_up(LIN, board_name);
    EACH(double, bits, 11, 13, 26.6, 200) {
        board->lin_host->break_bits = bits;
        lin_fan_status();
    }
    board->lin_host->break_bits = 9.4;
    assert_string_equal(lin_read_raw(FAN_STATUS_ID), "");
}

LIN_TIMING_TEST(a_zero_byte_is_data_even_before_a_sync_pattern_and_our_identifier)
{
    master_power_up(LIN, board_name);
    const struct trace *tx = probe("tx");
    lin_send(0x10, "00 55 32 00 00 55 32");
    run(MS(20));
    assert_int_equal(tx->count, 0);
    lin_send(FAN_COMMAND_ID, "00 55 00 00");
    assert_false(lin_fan_status().response_error);
}

TEST(a_header_alone_is_no_error)
{
    boot();
    EACH(double, pause_bits, 0, 2, 500) {
        lin_send_raw(0x6A, "");
        run(lin_bits(pause_bits));
        assert_false(lin_fan_status().response_error);
    }
    expect_served();
}

LIN_TIMING_TEST(a_break_or_a_break_and_sync_alone_leaves_the_next_frame_served)
{
    master_power_up(LIN, board_name);
    lin_host_break_and_sync(board->lin_host);
    assert_false(lin_fan_status().response_error);
    sender_hold(board->lin_host->sender, false, lin_bits(13));
    sender_hold(board->lin_host->sender, true, lin_bits(2));
    assert_false(lin_fan_status().response_error);
}

LIN_TIMING_TEST(a_break_at_any_point_of_our_response_starts_a_new_frame)
{
    master_power_up(LIN, board_name);
    EACH(double, baud, 1000, 9600, 20000)
        EACH(double, break_bits, 11, 13) {
            board->lin_host->format.baud = baud;
            board->lin_host->break_bits = break_bits;
            for (double bits = 0; bits < 95; bits += baud < 9600 ? rounds(53, 7) / 10.0 : 0.7) {
                lin_send_raw(lin_host_pid(FAN_STATUS_ID), "");
                run(lin_bits(bits));
                lin_fan_status();
            }
        }
}

// Its fall comes while we sleep through our own edges, so its length is worked out from the byte.
TEST(a_low_of_9_bits_in_our_response_is_no_break)
{
    boot();
    const struct trace *tx = probe("tx");
    struct lin_host *host = board->lin_host;
    set("ntc.celsius=87"); // which makes the fourth byte 0x7F
    run(MS(1000));
    assert_int_equal(lin_fan_status().celsius, 87);
    for (double bit = 2; bit < 8; bit += 0.25) {
        lin_send_raw(lin_host_pid(FAN_STATUS_ID), "");
        struct character sent[4];
        while (trace_characters(tx, host->header_end - lin_bits(1), 19200, sent, 4) < 4)
            run(US(2));
        run_until(sent[3].start + lin_bits(bit));
        host->break_bits = 9;
        assert_string_equal(lin_read_raw(FAN_STATUS_ID), "");
        host->break_bits = 13;
    }
}

LIN_TIMING_TEST(
    a_header_at_another_rate_in_our_response_is_served_unless_its_break_is_over_too_soon)
{
    master_power_up(LIN, board_name);
    struct serial_format *line = &board->lin_host->format;
    for (double bits = 0; bits < 95; bits += 3.1) {
        line->baud = 19200;
        lin_send_raw(lin_host_pid(FAN_STATUS_ID), "");
        run(lin_bits(bits));
        line->baud = 4800;
        lin_fan_status();

        lin_send_raw(lin_host_pid(FAN_STATUS_ID), "");
        run(lin_bits(bits));
        line->baud = 19200;
        lin_read_raw(FAN_STATUS_ID);
        run(MS(25));
        lin_fan_status();
    }
}

// The old header's identifier ends, and asks for a response, just as the new sync field does.
LIN_TIMING_TEST(a_slow_header_that_is_abandoned_for_a_fast_one_does_not_leave_us_deaf)
{
    master_power_up(LIN, board_name);
    struct lin_host *host = board->lin_host;
    uint8_t pid = lin_host_pid(FAN_STATUS_ID);
    EACH(double, baud, 2400, 1000)
        for (double early_us = -100; early_us < 100; early_us++) {
            host->format.baud = baud;
            lin_host_break_and_sync(host);
            lin_flush();
            sender_bytes(host->sender, &host->format, &pid, 1);
            run(US(9.55e6 / baud - 22e6 / 19200 - early_us));
            sender_abort(host->sender);
            host->format.baud = 19200;
            lin_read_raw(FAN_STATUS_ID);
            run(MS(120)); // a slow response may be under way
            lin_fan_status();
        }
}

TEST(a_partial_or_damaged_command_sets_response_error_once_and_is_not_obeyed)
{
    boot();
    EACH(text, bytes, "10", "10 27 02 00", "10 27 02 00 5D", "10 27 02 00 C6" /* classic */)
        EACH(double, pause_bits, 2, 500) {
            lin_send_raw(0x6A, bytes);
            run(lin_bits(pause_bits));
            assert_true(lin_fan_status().response_error);
            run(MS(100));
            struct fan_status status = lin_fan_status();
            assert_true(!status.response_error && status.duty_percent == 0);
        }
    expect_served();
}

// A master on a PC is late with its data, and leaves gaps. Only the next break ends a frame.
LIN_TIMING_TEST(a_command_is_taken_however_slowly_it_comes)
{
    EACH(double, gap_ms, 0.5, 2, 40) {
        master_power_up(LIN, board_name);
        lin_send_raw(0x6A, "");
        struct bytes command = hex("10 27 02 00 5C");
        for (uint8_t i = 0; i < command.count; i++) {
            run(MS(gap_ms + 0.53));
            sender_bytes(board->lin_host->sender, &board->lin_host->format, command.data + i, 1);
        }
        run(MS(900));
        struct fan_status status = lin_fan_status();
        assert_true(!status.response_error && status.duty_percent == 100);
    }
}

TEST(errors_in_headers_and_in_other_nodes_frames_are_not_ours)
{
    boot();
    const struct trace *tx = probe("tx");
    EACH(uint8_t, pid, 0x72, 0xB2, 0xF2, 0x00) {
        lin_send_raw(pid, "");
        run(MS(10));
    }
    lin_send_raw(0xC1, "11 11 00");
    assert_int_equal(tx->count, 0);
    assert_false(lin_fan_status().response_error);
}

// With PID 0x6A, 0x95 makes the running sum 0xFF and 0x96 makes it 0x100.
TEST(sums_that_reach_0xff_and_0x100_check_out)
{
    boot();
    EACH(text, bytes, "95 00 00 00 00", "96 00 00 00 FE", "95 FF 00 00 00", "95 01 00 00 FE") {
        lin_send_raw(0x6A, bytes);
        assert_false(lin_fan_status().response_error);
    }
}

LIN_TIMING_TEST(follows_a_change_of_rate_from_one_frame_to_the_next)
{
    master_power_up(LIN, board_name);
    EACH(uint16_t, baud, 10417, 19200, 1000, 20000, 2400, 19200, 9600) {
        set("lin.baud=%u", baud);
        assert_false(lin_fan_status().response_error);
    }
}

TEST(stops_within_the_byte_when_another_node_sends_too)
{
    boot();
    const struct trace *tx = probe("tx");
    lin_send_raw(lin_host_pid(FAN_STATUS_ID), "");
    run(lin_bits(33)); // the temperature byte, which has ones in it
    sender_hold(board->lin_host->sender, false, lin_bits(7));
    run(MS(10));
    struct character sent[9];
    assert_int_equal(trace_characters(tx, 0, 19200, sent, 9), 4);
    assert_true(lin_fan_status().response_error);
    assert_false(lin_fan_status().response_error);
}

// The transceiver is held asleep, and the header goes straight to the chip.
static void ask_without_an_echo(void)
{
    struct sender *on_bus = board->lin_host->sender;
    set("lin_en=0");
    expect_violation(0, "lin_en");
    board->lin_host->sender = sender_new(net("rx"), "the test");
    lin_send_raw(lin_host_pid(FAN_STATUS_ID), "");
    run(MS(20));
    board->lin_host->sender = on_bus;
    set("lin_en=z");
}

TEST(without_an_echo_it_sends_one_byte_reports_it_and_recovers)
{
    boot();
    const struct trace *tx = probe("tx");
    ask_without_an_echo();
    assert_string_equal(heard(tx, 0, NEVER, 19200), "00");
    assert_true(lin_fan_status().response_error);
    expect_served();
}

TEST(a_sleep_after_a_response_with_no_echo_still_ends_at_a_pulse)
{
    master_power_up(LIN, "nano");
    master_put(R_LIN_IDLE_SLEEP, 1);
    master_await_saved();
    ask_without_an_echo();
    run(MS(4500));
    assert_true(lin_is_asleep());
    sender_hold(board->lin_host->sender, false, US(250));
    run(MS(100));
    lin_fan_status();
}

LIN_TIMING_TEST(recovers_from_a_wire_stuck_low)
{
    master_power_up(LIN, board_name);
    lin_send_raw(lin_host_pid(FAN_STATUS_ID), "");
    sender_hold(board->lin_host->sender, false, SECONDS(1));
    sender_hold(board->lin_host->sender, true, lin_bits(2));
    lin_flush();
    assert_true(lin_fan_status().response_error);
    expect_served();
}

TEST(stays_silent_through_recorded_traffic_and_then_answers)
{
    EACH(text, file, "lin-single-frame.vcd", "lin-burst.vcd", "lin-stress.vcd",
         "lin-malformed.vcd") {
        text spec = format("lin=%s:LIN-Bus", capture_path(file));
        boot();
        const struct trace *tx = probe("tx"), *lin = probe("lin");
        replay_to_end(spec);
        assert_true(lin->count > 30);
        assert_int_equal(tx->count, 0);
        assert_false(lin_fan_status().response_error);
    }
}
