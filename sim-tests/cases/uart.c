// The bridge's plain serial line.
#include "parts/serial.h"
#include "support/console.h"
#include "support/shell.h"

static struct serial_format line;

static struct sender *boot(void)
{
    console_power_up("m324pa/bridge");
    return sender_new(board->uart_rx, "the device");
}

static void send_later(struct sender *device, double ms, text pairs)
{
    struct bytes bytes = hex(pairs);
    sender_hold(device, true, MS(ms));
    sender_bytes(device, &line, bytes.data, bytes.count);
}

TEST(sends_in_each_format_and_prints_the_reply)
{
    typedef struct {
        text words, options;
        struct serial_format format;
    } row;
    EACH(row, setting, {"115200", "", {115200, PARITY_NONE, 1}},
         {"9600 even", ":parity=even", {9600, PARITY_EVEN, 1}},
         {"2400 odd 2", ":parity=odd", {2400, PARITY_ODD, 2}}) {
        struct sender *device = boot();
        line = setting.format;
        expect_ok("uart open %s", setting.words);
        const struct trace *tx = probe("uart_tx");
        record_vcd("uart_tx");
        send_later(device, 100, "01 85 01 27 34 12 CA 41");
        assert_string_equal(ask("uart send 01 05 01 27 00 00 fe d3"),
                            "01 85 01 27 34 12 ca 41\nok\n");
        assert_string_equal(
            sigrok_uart(recorded_vcd(), "uart_tx", (uint32_t)line.baud, setting.options),
            "01 05 01 27 00 00 FE D3\n");
        struct character sent[2];
        trace_characters(tx, 0, line.baud, sent, 2);
        expect_near((double)(sent[1].start - sent[0].start) / serial_character_time(&line), 1,
                    0.03);
    }
}

TEST(no_reply_is_no_error_but_a_damaged_one_is)
{
    struct sender *device = boot();
    expect_error("uart send 01", "start with uart open");
    expect_error("uart open 9600 inverted", "a USART cannot invert");
    expect_error("uart open 9600 junk", "junk");
    expect_error("uart send 01", "start with uart open");
    expect_ok("uart open 9600 even");
    expect_ok("uart send 01");
    line = (struct serial_format){9600, PARITY_ODD, 1};
    send_later(device, 50, "12 34");
    expect_error("uart send 01", "a wrong parity or stop bit in the reply: 12 34");
}

TEST(listen_prints_each_burst)
{
    struct sender *device = boot();
    line = (struct serial_format){19200, PARITY_NONE, 1};
    expect_ok("uart open 19200");
    type("uart listen\r");
    send_later(device, 30, "01 02 03");
    send_later(device, 30, "ff");
    run(MS(100));
    type(" ");
    text lines = screen();
    expect_contains(lines, " 01 02 03\n");
    expect_contains(lines, " ff\nok\n");
}

// At 9600 baud the manual's four characters and 2 ms are about 6 ms.
TEST(the_silence_that_ends_a_reply_does_not_depend_on_its_phase)
{
    struct sender *device = boot();
    line = (struct serial_format){9600, PARITY_NONE, 1};
    expect_ok("uart open 9600");
    EACH(text, first, "01", "01 02 03", "01 02 03 04 05 06 07")
        EACH(double, gap_ms, 3.5, 7.5) {
            send_later(device, 50, first);
            send_later(device, gap_ms, "55");
            assert_string_equal(ask("uart send 00"),
                                format("%s%s\nok\n", first, gap_ms < 6 ? " 55" : ""));
            run(MS(20));
        }
}

TEST(a_reply_may_begin_while_the_request_goes_out)
{
    struct sender *device = boot();
    line = (struct serial_format){9600, PARITY_NONE, 1};
    expect_ok("uart open 9600");
    const struct trace *tx = probe("uart_tx");
    type("uart send 01 02 03 04 05 06 07 08\r");
    while (!tx->count)
        run(US(10));
    send_later(device, 0.5, "A1 A2 A3 A4 A5 A6 A7 A8");
    expect_contains(screen(), "\na1 a2 a3 a4 a5 a6 a7 a8\nok\n");
    assert_string_equal(heard(tx, 0, NEVER, 9600), "01 02 03 04 05 06 07 08");
}
