// Registers of the Modbus unit that has a certain serial number, whatever its address.
#include "proto/modbus/modbus.h"
#include "tools/fanwire/link.h"

#define REPLY_S 1.2

static uint32_t serial;

static void follow(const struct route *route)
{
    serial = route->serial;
    modbus_link.follow(route);
}

static enum link_result ask(uint8_t *message, size_t length, size_t expected)
{
    int32_t got = rtu_ask_unit(modbus_line(), serial, 0, message, length, expected, REPLY_S);
    if (got <= 0)
        return got == RTU_SILENT ? LINK_SILENT : LINK_GARBLED;
    if (!(message[0] & MODBUS_EXCEPTION_FLAG))
        return (size_t)got >= expected ? LINK_OK : LINK_GARBLED;
    return message[1] == MODBUS_BAD_VALUE ? LINK_REFUSED
           : message[1] == MODBUS_BUSY    ? LINK_BUSY
                                          : LINK_NO_REGISTER;
}

static enum link_result read_block(uint16_t address, uint8_t count, uint16_t *values)
{
    uint8_t message[RTU_MOST_BYTES] = {MODBUS_READ_HOLDING, address >> 8, (uint8_t)address, 0,
                                       count};
    enum link_result result = ask(message, 5, 2 + 2 * (size_t)count);
    for (size_t i = 0; i < count && result == LINK_OK; i++)
        values[i] = modbus_word(message + 2 + 2 * i);
    return result;
}

static enum link_result write_block(uint16_t address, uint8_t count, const uint16_t *values)
{
    uint8_t message[RTU_MOST_BYTES] = {
        MODBUS_WRITE_MANY, address >> 8, (uint8_t)address, 0, count, (uint8_t)(2 * count)};
    for (size_t i = 0; i < count; i++)
        modbus_put_word(message + 6 + 2 * i, values[i]);
    return ask(message, 6 + 2 * (size_t)count, 5);
}

const struct link serial_link = {follow, read_block, write_block};
