#include <errno.h>
#include <modbus/modbus.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/fanwire/clock.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/link.h"
#include "tools/fanwire/serial.h"

// A fan may be set to answer a second late, and a USB adapter holds bytes back for up to 16 ms.
#define REPLY_S 1.2
#define QUICK_REPLY_S 0.06
#define LONGWELL_REPLY_S 0.3
#define PAUSE_S 0.05

// As in proto/modbus/longwell.h, whose other names clash with libmodbus's.
enum { LONGWELL_RPM = 0xD003, LONGWELL_ACCEPTED = 0, LONGWELL_OUT_OF_RANGE = 2 };
enum { REQUEST_BYTES = 8, SHORT_REPLY_BYTES = 5, CHARACTER_BITS = 11 };

static modbus_t *client;
static struct route route;

static void disconnect(void)
{
    if (client) {
        modbus_close(client);
        modbus_free(client);
    }
    client = NULL;
}

static void connect_anew(void)
{
    disconnect();
    serial_open(route.port);
    client = modbus_new_rtu(route.port, (int32_t)route.baud, "EON"[route.parity], 8,
                            route.parity == PARITY_NONE ? 2 : 1);
    if (!client || modbus_connect(client) != 0 ||
        !serial_set_rate(modbus_get_socket(client), route.baud))
        fail(EXIT_WRONG_CALL, "cannot set %s to %u baud and %s parity: %s", route.port, route.baud,
             parity_names[route.parity], modbus_strerror(errno));
    modbus_set_response_timeout(client, 1, (uint32_t)((REPLY_S - 1) * 1e6));
    modbus_set_byte_timeout(client, 0, (uint32_t)(4 * PAUSE_S * 1e6));
}

static void follow(const struct route *wanted)
{
    bool is_same_line = client && wanted->baud == route.baud && wanted->parity == route.parity;
    if (!client)
        atexit(disconnect);
    route = *wanted;
    if (!is_same_line)
        connect_anew();
    modbus_set_slave(client, route.unit);
}

static double characters_s(double count)
{
    return count * CHARACTER_BITS / route.baud;
}

// libmodbus keeps no silence between frames, and would take an old reply for the new one.
static void make_way(void)
{
    clock_sleep(characters_s(4) + 0.002);
    modbus_flush(client);
}

static enum link_result result_of(int32_t returned)
{
    if (returned >= 0)
        return LINK_OK;
    int32_t cause = errno;
    uint8_t rest[MODBUS_RTU_MAX_ADU_LENGTH];
    if (cause == EMBXILADD || cause == EMBXILFUN)
        return LINK_NO_REGISTER;
    if (cause == EMBXILVAL)
        return LINK_REFUSED;
    if (cause == EMBXSBUSY)
        return LINK_BUSY;
    if (cause == ETIMEDOUT)
        return LINK_SILENT;
    bool is_gone = serial_read(rest, sizeof rest, PAUSE_S, PAUSE_S) < 0;
    return is_gone || cause < MODBUS_ENOBASE ? LINK_GONE : LINK_GARBLED;
}

static enum link_result read_block(uint16_t address, uint8_t count, uint16_t *values)
{
    make_way();
    return result_of(modbus_read_registers(client, address, count, values));
}

static enum link_result write_block(uint16_t address, uint8_t count, const uint16_t *values)
{
    make_way();
    return result_of(modbus_write_registers(client, address, count, values));
}

const struct link modbus_link = {follow, read_block, write_block};

static void send_frame(const uint8_t *bytes, size_t count)
{
    make_way();
    if (write(modbus_get_socket(client), bytes, count) < 0 && errno != EAGAIN)
        fail_gone(route.port);
}

static int16_t next_byte(double wait_s)
{
    uint8_t byte;
    int32_t count = serial_read(&byte, 1, wait_s, 0);
    if (count < 0)
        fail_gone(route.port);
    return count ? byte : -1;
}

const struct rtu_line *modbus_line(void)
{
    static struct rtu_line line = {send_frame, next_byte, 0};
    line.character_s = characters_s(1);
    return &line;
}

static bool is_frame(const uint8_t *bytes, int32_t count)
{
    return count >= SHORT_REPLY_BYTES && !rtu_crc(bytes, (size_t)count) && bytes[0] == route.unit;
}

static enum link_result ask(uint8_t function, uint16_t address, uint16_t *value, double wait_s)
{
    uint8_t request[] = {route.unit,       function,    address >> 8,
                         (uint8_t)address, *value >> 8, (uint8_t)*value};
    uint8_t reply[REQUEST_BYTES];
    make_way();
    if (modbus_send_raw_request(client, request, sizeof request) < 0)
        return LINK_GONE;
    int32_t count = serial_read(reply, sizeof reply, characters_s(REQUEST_BYTES + 5) + wait_s,
                                characters_s(2) + PAUSE_S);
    if (!is_frame(reply, count))
        return count < 0 ? LINK_GONE : count ? LINK_GARBLED : LINK_SILENT;
    if (count == REQUEST_BYTES && memcmp(reply, request, 4) == 0) {
        *value = (uint16_t)(reply[4] << 8 | reply[5]);
        return LINK_OK;
    }
    if (count != SHORT_REPLY_BYTES || reply[1] != function)
        return LINK_NO_REGISTER;
    return reply[2] == LONGWELL_OUT_OF_RANGE ? LINK_REFUSED
           : reply[2] == LONGWELL_ACCEPTED && function == MODBUS_FC_WRITE_SINGLE_REGISTER
               ? LINK_OK
               : LINK_NO_REGISTER;
}

enum link_result modbus_ask_longwell(uint8_t function, uint16_t address, uint16_t *value)
{
    return ask(function, address, value, LONGWELL_REPLY_S);
}

// A slave that does not know Longwell's form refuses it, which shows it just as well.
enum link_result modbus_probe(void)
{
    enum link_result result =
        ask(MODBUS_FC_READ_INPUT_REGISTERS, LONGWELL_RPM, &(uint16_t){0}, QUICK_REPLY_S);
    return result < LINK_SILENT ? LINK_OK : result;
}
