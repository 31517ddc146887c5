// The bridge as a LIN master and listener.
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "parts/fan.h"
#include "parts/lin_host.h"
#include "support/console.h"
#include "support/shell.h"

static void boot_with_fans(text image, uint8_t count)
{
    console_power_up(image);
    while (count--)
        attach("build/nano/fan-lin.elf");
    run(MS(100));
    expect_ok("lin open 19200");
}

// Returns the start of the break.
static sim_time expect_good_header(const struct trace *lin, sim_time from, double baud)
{
    sim_time start = trace_next(lin, from, false), end = trace_next(lin, start, true);
    struct character bytes[2];
    assert_int_equal(trace_characters(lin, end, baud, bytes, 2), 2);
    double bit_time = trace_bit_time(lin, baud, bytes, 2);
    assert_int_equal(bytes[0].value, 0x55);
    expect_between(IN_SECONDS(end - start) * baud, 13, 13.5);
    expect_between(IN_SECONDS(bytes[0].start - end) * baud, 1, 1.5);
    expect_between(IN_SECONDS(bytes[1].start + 10 * bit_time - start) * baud, 34, 35.5);
    expect_near(1e12 / bit_time / baud, 1, 0.005);
    expect_between(cycles_in(trace_grid_error(lin, bytes[0].start, bytes[1].start, bit_time)), 0,
                   1);
    return start;
}

TEST(headers_keep_their_limits_at_every_rate_on_both_kinds_of_port)
{
    EACH(text, image, BRIDGES) {
        console_power_up(image);
        const struct trace *lin = probe("lin");
        EACH(uint16_t, baud, 1000, 2400, 9600, 10417, 19200, 19800, 20000) {
            expect_ok("lin open %u", baud);
            for (uint32_t round = rounds(2, 200); round; round--) {
                sim_time from = rig->now;
                run(NS(random_between(0, 1000000)));
                expect_ok("lin send 0x2a dc 05 01 00");
                sim_time start = expect_good_header(lin, from, baud);
                assert_string_equal(heard(lin, start + SECONDS(13.5 / baud), NEVER, baud),
                                    "55 6A DC 05 01 00 B2");
                expect_between(IN_SECONDS(net("lin")->changed_at - start) * baud, 0,
                               47.6 + 14 * 5 - 1);
            }
        }
    }
}

TEST(slots_jitter_by_under_20_us_while_the_console_is_busy_and_sigrok_agrees)
{
    EACH(text, image, BRIDGES) {
        boot_with_fans(image, 1);
        expect_ok("lin slot 7 send 0x2a dc 05 01 00");
        expect_ok("lin slot 10 read 0x32");
        const struct trace *tx = probe("dev_tx");
        record_vcd("lin");
        expect_ok("lin schedule start");
        for (uint32_t round = rounds(3, 30); round; round--) {
            type("help\nlin schedule\n");
            expect_contains(screen(), "good, 0 bad)\n10 ms read 0x32: ");
        }
        expect_ok("lin schedule stop");

        sim_time first = expect_good_header(tx, 0, 19200), due = first;
        double earliest = 0, latest = 0;
        size_t frames = 0;
        for (; trace_next(tx, due - US(100), false) != NEVER; frames++) {
            double late_us = IN_US(expect_good_header(tx, due - US(100), 19200)) - IN_US(due);
            earliest = fmin(earliest, late_us);
            latest = fmax(latest, late_us);
            due += frames % 2 ? MS(10) : MS(7);
        }
        assert_true(frames > 100);
        expect_between(latest - earliest, 0, 20);
        text decoded = sigrok_lin(recorded_vcd(), "lin", 19200);
        assert_int_equal(count_of(decoded, "Checksum: "), frames);
        assert_true(!strstr(decoded, "invalid") && !strstr(decoded, "bad") &&
                    !strstr(decoded, "!="));
    }
}

TEST(a_slot_replaces_the_one_with_its_id_and_each_counts_its_frames)
{
    boot_with_fans("nano/bridge", 1);
    EACH(text, slot, "20 send 0x2a 00 00 00 00", "10 read 0x33", "10 send 0x2a dc 05 01 00")
        expect_ok("lin slot %s", slot);
    const struct trace *tx = probe("dev_tx");
    expect_ok("lin schedule start");
    run(MS(200));
    expect_ok("lin schedule stop");
    run(MS(20));
    text sent = strdupa(heard(tx, 0, NEVER, 19200));
    size_t commands = count_of(sent, "55 6A DC 05"), reads = count_of(sent, "55 73");
    expect_between(commands, 10, 12);
    assert_string_equal(ask("lin schedule"),
                        format("10 ms send 0x2a: dc 05 01 00 (%zu good, 0 bad)\n"
                               "10 ms read 0x33:  (0 good, %zu bad)\nok\n",
                               commands, reads));
}

TEST(a_slot_too_short_for_its_frame_is_refused)
{
    boot_with_fans("nano/bridge", 0);
    expect_error("lin slot 9 read 0x32", "needs a slot of 10 ms");
    expect_error("lin schedule start", "empty");
    expect_ok("lin slot 10 read 0x32");
    expect_ok("lin open 9600");
    expect_error("lin schedule start", "too short at this rate");
}

// A slave made of the test's own waveform, which answers the next header after `pause_bits`.
static text read_answered_by(text bytes, double pause_bits)
{
    const struct serial_format *line = &board->lin_host->format;
    struct bytes response = hex(bytes);
    const struct trace *lin = probe("lin");
    type("lin read 0x0a 3\n");
    while (!lin->count)
        run(US(20));
    sender_hold(board->lin_host->sender, true, serial_bits(line, 35 + pause_bits));
    sender_bytes(board->lin_host->sender, line, response.data, response.count);
    return screen();
}

TEST(each_fault_has_its_own_error_and_the_next_command_works)
{
    typedef struct {
        text bytes;
        double pause_bits;
        text answer;
    } row;
    EACH(text, image, BRIDGES) {
        boot_with_fans(image, 0);
        EACH(row, fault, {"", 0, "no response"}, {"55 93", 0, "stopped short"},
             {"55 93 E5 67", 0, "wrong checksum: noise"}, {"55 93 E5 31", 0, "the other kind"},
             {"55 93 E5 66", 80, "late response"}, {"55 93 E5 01 65", 0, "longer than that"}) {
            expect_contains(read_answered_by(fault.bytes, fault.pause_bits), fault.answer);
            expect_contains(read_answered_by("55 93 E5 66", 14), "\n55 93 e5\nok\n");
        }
        set("lin=0");
        expect_error("lin send 1 00", "held low: is it shorted");
        set("lin=z");
        set("lin_en=0");
        expect_violation(0, "lin_en");
        expect_error("lin send 1 00", "no echo");
        set("lin_en=z");
        expect_ok("lin send 1 00");
    }
}

TEST(classic_and_enhanced_and_the_diagnostic_frames)
{
    boot_with_fans("nano/bridge", 0);
    const struct trace *lin = probe("lin");
    typedef struct {
        text command, wire;
    } row;
    EACH(row, frame, {"lin send 0x0a 55 93 e5", "CA 55 93 E5 66"},
         {"lin send 0x0a 55 93 e5 classic", "CA 55 93 E5 31"},
         {"lin sleep", "3C 00 FF FF FF FF FF FF FF 00"}) {
        sim_time from = rig->now;
        expect_ok("%s", frame.command);
        assert_string_equal(heard(lin, from, NEVER, 19200), format("00 55 %s", frame.wire));
    }
}

TEST(sleep_and_wake_up_reach_a_node)
{
    EACH(text, image, BRIDGES)
        EACH(uint16_t, baud, 1000, 20000) {
            boot_with_fans(image, 1);
            expect_ok("lin open %u", baud);
            expect_ok("lin sleep");
            run(MS(50));
            assert_int_equal(node(1)->chip->state, CHIP_POWER_DOWN);
            const struct trace *lin = probe("lin");
            expect_ok("lin wake");
            assert_int_equal(lin->count, 2);
            expect_between(IN_MS(lin->edges[1] - lin->edges[0]), 0.25, 5);
            expect_contains(ask("lin read 0x32"), " 41 00 00 30 00\nok\n");
        }
}

TEST(finds_configures_and_runs_several_fans_on_one_wire)
{
    SAMPLED(text, image, BRIDGES) {
        boot_with_fans(image, 3);
        expect_error("lin scan 1 3", "collision: several nodes have address 1");
        expect_error("lin nad 1 11", "collision");
        expect_error("lin read 0x32 4", "error");
        for (uint8_t number = 1; number <= 3; number++)
            set("node%u.chip.power=0", number);
        for (uint8_t number = 1; number <= 3; number++) {
            set("node%u.chip.power=1", number);
            set("node%u.fan.tau=0.3", number);
            expect_ok("wait 100");
            expect_ok("lin nad 1 %u", 10 + number);
            expect_ok("lin frames %u 0 %u %u", 10 + number, 0x20 + number, 0x30 + 4 + number);
            expect_ok("lin save %u", 10 + number);
            assert_string_equal(ask("lin get %u 13", 10 + number), "13: 0 (0x0000)\nok\n");
            set("node%u.chip.power=0", number);
            set("node%u.chip.power=1", number);
            expect_ok("lin slot 10 send %u 00 %02x 01 00", 0x20 + number, 4 + number);
            expect_ok("lin slot 10 read %u", 0x30 + 4 + number);
        }
        text found = ask("lin scan");
        expect_contains(found, "node 12: supplier 0x7ffe, function 0x0001, variant 0\nnode 13");
        expect_contains(found, "\n3 found\nok\n");

        expect_ok("lin schedule start");
        expect_ok("lin set 13 202 1600");
        expect_error("lin set 13 202 5", "out of range");
        run(SECONDS(10));
        assert_string_equal(ask("lin get 13 201 2"), "201: 0 (0x0000)\n202: 1600 (0x0640)\nok\n");
        assert_int_equal(count_of(ask("lin schedule"), ", 0 bad)"), 6);
        expect_near(node(1)->fan->rpm, 0x500, 5);
        expect_near(node(2)->fan->rpm, 0x600, 5);
        expect_near(node(3)->fan->rpm, 1600, 5);
    }
}

static void start_listening(text image)
{
    console_power_up(image);
    type("lin listen\r\n");
    screen();
}

static text stop_listening(void)
{
    run(MS(200));
    type("q");
    return screen();
}

TEST(listen_finds_each_rate_and_names_what_was_cut_off)
{
    EACH(text, image, BRIDGES) {
        start_listening(image);
        struct lin_host *host = board->lin_host;
        EACH(uint16_t, baud, 19200, 1000, 10417) {
            host->format.baud = baud;
            lin_host_frame(host, 0x2A, hex("00 55 00 00").data, 4);
        }
        lin_host_frame(host, 0x3C, hex("00 FF FF FF FF FF FF FF").data, 8);
        lin_host_header(host, 0x32);
        lin_host_break_and_sync(host);
        sender_hold(host->sender, false, serial_bits(&host->format, 13));
        sender_hold(host->sender, true, serial_bits(&host->format, 5));
        lin_host_header(host, 0x33);
        lin_host_header(host, 0x6A);
        sender_bytes(host->sender, &host->format, hex("DC 05").data, 2);
        run_until(sender_done_at(host->sender));

        assert_string_equal(
            shell_ok("sed 's/^0\\.[0-9][0-9][0-9] //' %s", scratch_file("lines", stop_listening())),
            "# about 19200 baud\n6a 00 55 00 00 40 enhanced\n"
            "# about 1000 baud\n6a 00 55 00 00 40 enhanced\n"
            "# about 10400 baud\n6a 00 55 00 00 40 enhanced\n"
            "3c 00 ff ff ff ff ff ff ff 00 classic\n32 header only\nbreak and sync only\n"
            "break only\n33 bad parity\n6a dc 05 bad checksum, or cut off\nok\n> ");
    }
}

TEST(listen_shows_the_last_two_breaks_before_a_silence)
{
    EACH(uint8_t, breaks, 1, 2, 5) {
        start_listening("nano/bridge");
        struct lin_host *host = board->lin_host;
        lin_host_header(host, 0x32);
        for (uint8_t left = breaks; left; left--) {
            sender_hold(host->sender, false, serial_bits(&host->format, 13));
            sender_hold(host->sender, true, serial_bits(&host->format, 3));
        }
        run_until(sender_done_at(host->sender));
        assert_int_equal(count_of(stop_listening(), "break only"), breaks < 2 ? breaks : 2);
    }
}

TEST(listen_leaves_the_bus_open_or_closed_as_it_was)
{
    console_power_up("nano/bridge");
    EACH(bool, is_open, false, true) {
        if (is_open)
            expect_ok("lin open 19200");
        type("lin listen\r");
        run(MS(50));
        stop_listening();
        expect_contains(ask("lin send 1 01"), is_open ? "ok\n" : "start with lin open");
    }
}

TEST(listen_ends_a_frame_at_its_ninth_byte)
{
    start_listening("nano/bridge");
    struct lin_host *host = board->lin_host;
    lin_host_frame(host, 0x3C, hex("00 FF FF FF FF FF FF FF").data, 8);
    sender_bytes(host->sender, &host->format, hex("11 22 33 44").data, 4);
    run_until(sender_done_at(host->sender));
    expect_contains(stop_listening(), " 3c 00 ff ff ff ff ff ff ff 00 classic\nok\n");
}

TEST(listen_says_how_many_frames_it_dropped)
{
    start_listening("nano/bridge");
    set("lin.baud=20000");
    for (uint16_t i = 0; i < 400; i++)
        lin_host_frame(board->lin_host, 0x10, hex("55 55 55 55 55 55 55 55").data, 8);
    run_until(sender_done_at(board->lin_host->sender));
    text lines = stop_listening();
    uint32_t total = (uint32_t)count_of(lines, "50 55 55 55 55 55 55 55 55 05 enhanced"), dropped;
    for (text at = lines; (at = strstr(at, "dropped ")); at++)
        total += sscanf(at, "dropped %u", &dropped) == 1 ? dropped : 0;
    assert_true(strstr(lines, "dropped") && total == 400);
}

TEST(listen_prints_exactly_the_frames_of_each_recording)
{
    typedef struct {
        text file, summary;
    } row;
    EACH(text, image, BRIDGES)
        EACH(
            row, capture, {"lin-single-frame.vcd", "1 c1 11 11 1c enhanced\n"},
            {"lin-burst.vcd", "10 a3 11 22 29 enhanced\n"},
            {"lin-malformed.vcd", "4 a3 00 00 5c enhanced\n3 break and sync only\n3 header only\n"},
            {"lin-stress.vcd", "31 03 enhanced\n18 42 enhanced\n1 break only\n9 c1 enhanced\n"
                               "8 header only\n"}) {
            text spec = format("lin=%s", capture_path(capture.file));
            start_listening(image);
            replay_to_end(spec);
            text drop_data = strstr(capture.file, "stress") ? "s/ .* enhanced/ enhanced/" : "";
            assert_string_equal(
                shell_ok("sed -e '/^#/d; /^ok/d; /^>/d; s/^[0-9.]* //; "
                         "s/^.. header/header/' -e '%s' %s | LC_ALL=C sort | uniq -c | "
                         "sed 's/^ *//'",
                         drop_data, scratch_file("lines", stop_listening())),
                capture.summary);
        }
}
