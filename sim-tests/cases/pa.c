// The bridge as a DAC8740H's host. The simulated modem makes a violation of any flow error.
#include <string.h>

#include "support/console.h"

static void open_modem(text image)
{
    console_power_up(image);
    attach("dac8740h");
    expect_ok("pa open");
}

// Reads the line itself: a symbol for each 32 us from the first edge.
static text symbols_on(const struct trace *pa, sim_time start, size_t count)
{
    char symbols[100] = "";
    for (size_t i = 0; i < count; i++)
        symbols[i] = "-01+"[2 * trace_level_at(pa, start + US(32 * i + 8)) +
                            trace_level_at(pa, start + US(32 * i + 24))];
    return format("%s", symbols);
}

TEST(sends_the_start_sequence_the_packet_and_its_crc)
{
    open_modem("nano/bridge");
    const struct trace *uart = probe("uart_tx"), *pa = probe("pa");
    expect_ok("pa send 10 00 02 00");
    assert_string_equal(heard(uart, 0, NEVER, 57600), "EA 98 40 AE 10 00 02 00 35 30");
    assert_string_equal(symbols_on(pa, pa->edges[0] - US(16), 72),
                        "10101010"
                        "1+-10-+0"
                        "00010000000000000000001000000000"
                        "0011010100110000"
                        "1+-+-101");

    expect_ok("pa open 1 8 5 inverted");
    sim_time from = rig->now;
    expect_ok("pa send 31 32 33 34 35 36 37 38 39");
    assert_string_equal(heard(uart, from, NEVER, 57600),
                        "15 6F 05 51 31 32 33 34 35 36 37 38 39 A8 19");
}

static void expect_echo(size_t length)
{
    char pairs[3 * 256 + 4] = "", *at = pairs;
    for (size_t i = 0; i < length; i++)
        at = stpcpy(at, format(i ? " %02x" : "%02x", random_between(0, 255)));
    assert_string_equal(ask("pa send %s", pairs), format("%s\nok\n", pairs));
}

TEST(packets_cross_both_ways_at_every_level_and_preamble_count)
{
    EACH(text, image, BRIDGES) {
        open_modem(image);
        set("pa.echo=1");
        for (uint32_t setting = 0; setting < 4 * 8; setting++) {
            expect_ok("pa open %u %u", setting / 8, setting % 8 + 1);
            uint32_t count = rounds(1, 256);
            for (uint32_t length = 1; length <= count; length++)
                expect_echo(count > 1 ? length : random_between(15, 70));
        }
        expect_ok("pa open 0 1");
        EACH(size_t, length, 1, 14, 15, 256)
            expect_echo(length);
    }
}

TEST(scan_finds_the_station)
{
    open_modem("nano/bridge");
    set("pa.station=126");
    assert_string_equal(ask("pa scan"), "station 126\n1 found\nok\n");
}

TEST(a_jabber_trip_is_reported_and_waited_out)
{
    open_modem("nano/bridge");
    expect_ok("pa open 3 1 2");
    sim_time start = rig->now;
    expect_error("pa send 00 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d 0e 0f 10 11 12 13 14",
                 "jabber");
    expect_between(IN_SECONDS(rig->now - start), 3, 3.3);
    assert_string_equal(ask("pa send 10 02 00 49"), "10 00 02 00\nok\n");
}

TEST(waits_for_a_free_line)
{
    open_modem("nano/bridge");
    set("pa.fault=carrier");
    expect_error("pa send 10 02 00 49", "never free");
    set("pa.fault=none@%.0fms", IN_MS(rig->now) + 100);
    assert_string_equal(ask("pa send 10 02 00 49"), "10 00 02 00\nok\n");
}

TEST(a_wrong_crc_is_named)
{
    open_modem("nano/bridge");
    set("pa.fault=crc");
    expect_error("pa send 10 02 00 49", "wrong CRC: 10 00 02 00 35 31");
}

TEST(listen_prints_each_packet)
{
    EACH(text, image, BRIDGES) {
        open_modem(image);
        type("pa listen\r");
        run(MS(20));
        EACH(text, packet, "10 05 01 49", "e5", "01 02") {
            set("pa.fault=%s", strlen(packet) == 5 ? "crc" : "none");
            set("pa.send=%s", packet);
            run(MS(3.5));
        }
        run(MS(20));
        type(" ");
        text lines = screen();
        expect_contains(lines, " 10 05 01 49\n");
        expect_contains(lines, " e5\n");
        expect_contains(lines, " wrong CRC\nok\n");
    }
}

// The other station starts at each moment around the start sequence, which takes 700 us.
TEST(a_packet_that_starts_just_before_ours_gets_through_and_so_does_ours)
{
    open_modem("nano/bridge");
    const struct trace *uart = probe("uart_tx");
    sim_time start = rig->now;
    ask("pa send 10 02 00 49");
    sim_time lead = uart->edges[0] - start;
    uint8_t crossings = 0;
    for (int32_t us = -3000; us < -500; us += rounds(200, 20)) {
        set("pa.send=10:05:01:49@%.0fus", IN_US(rig->now + lead) + us);
        text answer = ask("pa send 10 02 00 49");
        crossings += strcmp(answer, "# heard first: 10 05 01 49\n10 00 02 00\nok\n") == 0;
        expect_contains(answer, "10 00 02 00\nok\n");
    }
    assert_true(crossings >= 2);
}

TEST(a_scan_goes_on_after_a_wrong_crc)
{
    open_modem("nano/bridge");
    set("pa.fault=crc");
    set("pa.fault=none@%.0fms", IN_MS(rig->now) + 200);
    set("pa.station=100@%.0fms", IN_MS(rig->now) + 200);
    assert_string_equal(ask("pa scan"), "# wrong CRC at 2\nstation 100\n1 found\nok\n");
}
