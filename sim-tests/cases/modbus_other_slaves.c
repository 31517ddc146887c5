// The bridge as the master of Modbus slaves that are not ours.
#include <modbus/modbus.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "support/console.h"
#include "support/modbus.h"

static const struct serial_format line = {9600, PARITY_EVEN, 1};

// Whatever is on the far end gets each request, once the wire has been silent for t3.5.
static struct {
    struct sender *sender;
    struct bytes request;
    struct event silence;
} far_end;

static void on_byte(void *context, struct serial_byte byte)
{
    (void)context;
    if (!net("de")->level)
        return;
    far_end.request.data[far_end.request.count++] = byte.value;
    event_after(&far_end.silence, MS(4.1));
}

static void boot(callback serve)
{
    console_power_up("nano/bridge");
    far_end.sender = sender_new(board->rs485, "the slave");
    far_end.request.count = 0;
    event_init(&far_end.silence, rig, serve, NULL);
    receiver_new(board->rs485, &line, on_byte, NULL);
    expect_ok("modbus open");
}

static modbus_t *stock;
static modbus_mapping_t *table;
static int sockets[2];
static uint16_t slow_refusals;

// libmodbus's own loop of receive and reply. Its bytes are all there, so no real time passes.
static void serve_by_libmodbus(void *context)
{
    (void)context;
    uint8_t frame[MODBUS_RTU_MAX_ADU_LENGTH];
    assert_int_equal(write(sockets[0], far_end.request.data, far_end.request.count),
                     far_end.request.count);
    far_end.request.count = 0;
    while (recv(sockets[1], frame, 1, MSG_PEEK | MSG_DONTWAIT) > 0) {
        int length = modbus_receive(stock, frame);
        if (length > 0)
            modbus_reply(stock, frame, length, table);
    }
    ssize_t count = recv(sockets[0], frame, sizeof frame, MSG_DONTWAIT);
    // It would have slept for half a second before this one.
    slow_refusals += count == 5 && frame[2] != MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
    if (count > 0)
        sender_bytes(far_end.sender, &line, frame, (size_t)count);
}

TEST(finds_reads_and_writes_a_stock_libmodbus_slave)
{
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets), 0);
    stock = modbus_new_rtu("unused", 9600, 'E', 8, 1);
    table = modbus_mapping_new(0, 0, 10, 10);
    modbus_set_slave(stock, 17);
    modbus_set_socket(stock, sockets[1]);
    table->tab_input_registers[3] = 4660;

    boot(serve_by_libmodbus);
    EACH(uint8_t, first, 17, 16, 15, 14)
        assert_string_equal(ask("modbus scan %u 19", first), "unit 17\n1 found\nok\n");
    assert_string_equal(ask("modbus input 17 3"), "3: 4660 (0x1234)\nok\n");
    expect_ok("modbus write 17 2 500");
    expect_ok("modbus write 17 3 -1 7");
    assert_true(table->tab_registers[2] == 500 && table->tab_registers[3] == 65535);
    assert_string_equal(ask("modbus read 17 3 2"), "3: 65535 (0xffff)\n4: 7 (0x0007)\nok\n");
    expect_error("modbus read 17 10", "exception 2");
    assert_int_equal(slow_refusals, 0);
    modbus_mapping_free(table);
    modbus_free(stock);
}

static struct script {
    text first;
    double pause_ms;
    text second;
} script;

static void serve_by_script(void *context)
{
    (void)context;
    far_end.request.count = 0;
    struct bytes first = hex(script.first), second = hex(script.second);
    sender_bytes(far_end.sender, &line, first.data, first.count);
    sender_hold(far_end.sender, true, MS(script.pause_ms));
    sender_bytes(far_end.sender, &line, second.data, second.count);
}

#define OTHERS "05 03 02 00 00 49 84"
#define RIGHT "81 03 02 00 07 F8 58"

TEST(passes_over_another_units_reply_and_a_drivers_glitch)
{
    typedef struct script row;
    boot(serve_by_script);
    EACH(row, wire, {OTHERS, 0.3, RIGHT}, {OTHERS, 10, RIGHT}, {OTHERS, 60, RIGHT},
         {"00", 0, RIGHT}, {"FF", 20, RIGHT}, {RIGHT, 0, "00"}, {RIGHT, 1, "FF"},
         {RIGHT, 0, "00 FF"}, {"FE", 40, RIGHT}, {"F8 FE", 10, RIGHT}, {"F8 FE", 0, RIGHT},
         {"FE", 4.5, RIGHT}, {RIGHT, 0, "FE"}, {RIGHT, 4, "12 34"}) {
        script = wire;
        assert_string_equal(ask("modbus read 129 0"), "0: 7 (0x0007)\nok\n");
    }
    script = (row){"", 200, "00"};
    expect_error("modbus read 129 0", "no reply");
    script = (row){"FE", 0, ""};
    assert_string_equal(ask("modbus scan 129 129"), "0 found\nok\n");
    script = (row){OTHERS, 0, ""};
    expect_error("modbus read 129 0", "the reply came from unit 5");
    assert_string_equal(ask("modbus scan 129 129"), "0 found\nok\n");
}

// The value is the CRC of what comes before it, so the reply begins as Longwell's refusal does.
TEST(a_reply_that_ends_in_zeros_is_taken_whole)
{
    boot(serve_by_script);
    script = (struct script){"81 03 02 A0 D9 00 00", 0, ""};
    assert_string_equal(ask("modbus read 129 0"), "0: 41177 (0xa0d9)\nok\n");
}

TEST(a_collision_that_leaves_mostly_zeros_is_not_taken_for_noise)
{
    boot(serve_by_script);
    EACH(text, garbled, "00 00 00 82 00", "00 00 00 00 00", "FF FF 00 FF FF 12") {
        script = (struct script){garbled, 0, ""};
        assert_null(strstr(ask("modbus read 129 0"), "no reply"));
        expect_error("modbus scan 129 129", "several nodes have address 129");
    }
    script = (struct script){"FF", 0, OTHERS};
    expect_error("modbus read 129 0", "the reply came from unit 5");
}

TEST(is_not_deaf_while_it_looks_through_a_long_frame)
{
    uint8_t zeros[250] = {0};
    static char longest[800];
    strcpy(longest, with_crc(format("05 03 FA %s", hex_text(zeros, sizeof zeros))));
    boot(serve_by_script);
    expect_ok("modbus timeout 1000");
    for (double ms = 4; ms < 12; ms += rounds(1500, 100) / 1000.0) {
        script = (struct script){longest, ms, RIGHT};
        assert_string_equal(ask("modbus read 129 0"), "0: 7 (0x0007)\nok\n");
    }
}

TEST(understands_longwells_correct_code_to_a_read)
{
    boot(serve_by_script);
    script = (struct script){"81 04 00 23 28", 0, ""};
    assert_string_equal(ask("modbus input 129 0xd001 0"),
                        "Longwell code 0: correct, and no value\nok\n");
}
