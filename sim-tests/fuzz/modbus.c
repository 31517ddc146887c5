// Modbus RTU in both roles. The slave has Longwell's dialect and the diagnostics.
#include <string.h>

#include "fuzz/fuzz.h"
#include "proto/modbus/by_serial.h"
#include "proto/modbus/diagnostics.h"
#include "proto/modbus/longwell.h"
#include "proto/modbus/master.h"
#include "proto/modbus/tolerance.h"

const char modbus_identity[] = "vendor\0product\0"
                               "1.0";
uint16_t modbus_counters[MODBUS_COUNTERS];

enum { BIT = 1667, CHARACTER = 11 * BIT }; // 9600 baud at 16 MHz

static const uint8_t codes[] = {3, 4, 6, 16, 8, 43};
static uint16_t writes;
static bool refused;

void modbus_count(enum modbus_counter counter)
{
    modbus_counters[counter]++;
}

enum modbus_exception modbus_read_register(uint16_t address, uint16_t *value)
{
    *value = (uint16_t)~address;
    return address % 256 < 200 ? MODBUS_OK : MODBUS_BAD_ADDRESS;
}

enum modbus_exception modbus_write_register(uint16_t address, uint16_t value, bool commit)
{
    enum modbus_exception exception = address % 256 >= 200 ? MODBUS_BAD_ADDRESS
                                      : value >= 0xF000    ? MODBUS_BAD_VALUE
                                      : value >= 0xE000    ? MODBUS_BUSY
                                                           : MODBUS_OK;
    refused |= exception != MODBUS_OK;
    writes += commit;
    return exception;
}

// Mostly a frame of a known function and its usual length, with a CRC that fits.
static uint16_t take_request(uint8_t *frame)
{
    frame[0] = take_rarely() ? take_byte() % 3 : 1;
    frame[1] = take_rarely() ? take_byte() : codes[take_byte() % sizeof codes];
    uint8_t shape = take_byte();
    uint16_t length = take_rarely() ? take_word() % 300 : frame[1] == 43 ? 5 : 6;
    take_bytes(frame + 2, length > 2 ? length - 2 : 0);
    frame[2] = shape & 1 ? frame[2] : frame[1] == 43 ? 0x0E : shape & 2 ? 0xD0 : 0;
    frame[3] &= shape & 4 ? 0xFF : frame[1] == 43 ? 7 : 0x1F;
    frame[4] &= shape & 8 ? 0xFF : frame[1] == 43 ? 3 : 0;
    frame[5] &= shape & 0x10 ? 0xFF : shape & 0x20 ? 3 : 0;
    if (frame[1] == 16 && shape & 0x40) {
        frame[6] = (uint8_t)(2 * frame[5]);
        take_bytes(frame + 7, frame[6]);
        length = 7 + frame[6];
    }
    length = append_modbus_crc(frame, length);
    frame[length - 1] ^= take_rarely();
    return length;
}

static void serve(struct modbus_slave *slave)
{
    static const struct modbus_function functions[] = {
        {3, longwell_serve_read},      {4, modbus_serve_read},        {6, modbus_serve_write_one},
        {16, modbus_serve_write_many}, {8, modbus_serve_diagnostics}, {43, modbus_serve_identity},
    };
    uint8_t to = slave->frame[0], function = slave->frame[1], reply[MODBUS_MOST_FRAME_BYTES];
    writes = refused = 0;
    if (longwell_is_write(slave))
        longwell_serve_write(slave);
    else
        modbus_slave_serve(slave, functions, LENGTH_OF(functions));
    REQUIRE(!refused || !writes);
    bool interrupted = take_rarely();
    if (interrupted)
        modbus_slave_receive(slave, 0, false, slave->last_byte_at);
    modbus_slave_reply(slave);
    REQUIRE((slave->state == MODBUS_REPLY_READY) == (to != 0 && !interrupted));
    if (slave->state != MODBUS_REPLY_READY)
        return;

    uint16_t length = 0;
    slave->state = MODBUS_SENDING;
    for (int16_t byte; (byte = modbus_slave_next_byte(slave)) != NO_BYTE;) {
        reply[length++] = (uint8_t)byte;
        modbus_slave_receive(slave, (uint8_t)byte, false, slave->last_byte_at);
    }
    slave->state = MODBUS_IDLE;
    REQUIRE(length >= 5 && reply[0] == to && (reply[1] | 0x80) == (function | 0x80));
    REQUIRE(ends_with_modbus_crc(reply, length));
}

void fuzz_modbus_slave(void)
{
    struct modbus_slave slave = {.address = 1};
    uint32_t now = (uint32_t)take_word() << 16 | 0x8000;
    modbus_slave_set_timing(&slave, 16000, BIT, BIT, take_byte());
    slave.last_byte_at = now;
    for (uint8_t frames = 0; input.left && frames < 4; frames++) {
        uint8_t frame[304] = {0};
        uint16_t length = take_request(frame);
        uint16_t damaged_at = take_rarely() ? take_byte() : length;
        uint16_t pause_at = take_rarely() ? take_byte() + 1 : length;
        now += 5 * CHARACTER;
        for (uint16_t at = 0; at < length; at++)
            modbus_slave_receive(&slave, frame[at], at == damaged_at,
                                 now += at == pause_at ? 3 * CHARACTER : CHARACTER);
        now = modbus_slave_due(&slave);
        slave.state = MODBUS_SERVING;
        bool good = length >= 4 && length <= 256 && damaged_at >= length && pause_at >= length &&
                    frame[0] <= 1 && frame[1] < 0x80 && ends_with_modbus_crc(frame, length);
        REQUIRE(modbus_slave_accept(&slave) == good);
        if (good)
            serve(&slave);
    }
}

static struct modbus_tolerance tolerance;

static void receive_tolerantly(struct modbus_slave *slave, const uint8_t *bytes, uint16_t count,
                               bool may_be_damaged)
{
    while (count--)
        modbus_tolerance_receive(&tolerance, slave, *bytes++, may_be_damaged && take_rarely(),
                                 slave->last_byte_at + CHARACTER);
}

// Whatever was on the wire before a silence, a read with a neighbour and glitches around it is
// served.
void fuzz_modbus_tolerance(void)
{
    struct modbus_slave slave = {.address = 1};
    uint8_t frame[304] = {0}, shape = take_byte(), glitch = shape & 1 ? 0xFF : 0;
    modbus_slave_set_timing(&slave, 16000, BIT, BIT, 10);
    modbus_tolerance_start(&tolerance, &slave, 0);
    receive_tolerantly(&slave, frame, take_request(frame), true);
    if (slave.state == MODBUS_RECEIVING) {
        slave.state = MODBUS_SERVING;
        if (modbus_tolerance_accept(&tolerance, &slave))
            REQUIRE(slave.frame[0] <= 1 && ends_with_modbus_crc(slave.frame, slave.length + 2));
        slave.state = MODBUS_IDLE;
    }

    uint8_t neighbour[7] = {5, 3, 2, 0, take_byte()}, request[8] = {1, 3, 0, take_byte(), 0, 1};
    receive_tolerantly(&slave, neighbour, shape & 2 ? append_modbus_crc(neighbour, 5) : 0, false);
    receive_tolerantly(&slave, &glitch, shape / 4 % 2, false);
    receive_tolerantly(&slave, request, append_modbus_crc(request, 6), false);
    receive_tolerantly(&slave, &glitch, shape / 8 % 2, true);
    REQUIRE(slave.state == MODBUS_RECEIVING);
    slave.state = MODBUS_SERVING;
    REQUIRE(modbus_tolerance_accept(&tolerance, &slave));
    REQUIRE(slave.length == 6 && memcmp(slave.frame, request, 6) == 0);
    serve(&slave);
}

// Only a request with our number is unwrapped, and a reply of any length fits the frame again.
void fuzz_modbus_by_serial(void)
{
    static const uint8_t ours[] = {0xFD, 0x46, 0x08, 0x0D, 0x00, 0x12, 0x34};
    struct modbus_slave slave = {.address = 1};
    uint8_t length = take_byte() % 253 + 2, sent[MODBUS_MOST_FRAME_BYTES] = {0};
    memcpy(sent, ours, sizeof ours);
    sent[1 + take_byte() % 6] ^= take_byte();
    take_bytes(sent + sizeof ours, 8);
    memcpy(slave.frame, sent, slave.length = length);
    bool is_ours = length > sizeof ours && memcmp(sent, ours, sizeof ours) == 0;
    REQUIRE((by_serial_unwrap(&slave, 0x0D001234) == BY_SERIAL_IS_OURS) == is_ours);
    if (!is_ours)
        return;
    REQUIRE(slave.length == length - 6 && memcmp(slave.frame + 1, sent + 7, length - 7u) == 0);
    slave.length = length = take_byte() % 252 + 3;
    by_serial_wrap(&slave, 0x0D001234);
    REQUIRE(slave.frame[2] == 0x09 && memcmp(slave.frame + 3, ours + 3, 4) == 0);
    REQUIRE(length <= 248 ? slave.length == length + 6 : slave.frame[7] & 0x80);
}

void fuzz_modbus_master(void)
{
    struct modbus_request request = {take_byte(), 0, 0, 0};
    uint8_t frame[304] = {0};
    request.function = codes[take_byte() % 4];
    request.address = take_word();
    request.word = request.function == 6    ? take_word()
                   : request.function == 16 ? take_byte() % MODBUS_MOST_WRITTEN + 1
                                            : take_byte() % (MODBUS_MOST_READ + 1);
    REQUIRE(ends_with_modbus_crc(frame, modbus_master_build(&request, frame)));

    // The reply starts out as the right one.
    bool reads = request.function <= 4;
    uint16_t length = reads && request.word ? 3 + 2 * request.word : 6;
    frame[2] = length != 6 ? (uint8_t)(2 * request.word) : frame[2];
    uint8_t harm = take_byte();
    length = harm & 1 ? take_word() % 300 : harm & 2 ? 3 : length;
    frame[take_byte() % 8] ^= harm & 4 ? take_byte() : 0;
    frame[1] ^= harm & 8 ? 0x80 : 0;
    length = harm & 0x10 ? length : append_modbus_crc(frame, length);
    const uint8_t *reply = exact_copy(frame, length);
    enum modbus_verdict verdict = modbus_master_judge(&request, reply, length);
    REQUIRE(harm & 0x1F || verdict == MODBUS_REPLY_GOOD);
    uint8_t other_unit = request.unit + 1;
    uint16_t foreign = modbus_master_foreign_bytes(&request, reply, length, &other_unit);
    REQUIRE(other_unit != request.unit);
    REQUIRE(foreign <= length && (verdict != MODBUS_REPLY_GOOD || !foreign));
    if (verdict != MODBUS_REPLY_GOOD)
        return;
    REQUIRE(ends_with_modbus_crc(reply, length));
    REQUIRE(reply[0] == request.unit && reply[1] == request.function);
    for (uint8_t i = 0; reads && (i < request.word || !i); i++) {
        uint16_t at = request.word ? 3 + 2 * i : 4;
        REQUIRE(at + 4 <= length);
        REQUIRE(modbus_master_value(&request, reply, i) == (reply[at] << 8 | reply[at + 1]));
    }
}
