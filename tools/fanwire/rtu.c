#include "tools/fanwire/rtu.h"

#include <string.h>

#include "proto/modbus/by_serial.h"
#include "proto/modbus/modbus.h"

// A USB adapter holds bytes back for up to 16 ms.
#define PAUSE_S 0.03

// So that a line which never falls silent cannot hold us.
enum { MOST_HEARD = 2 * RTU_MOST_BYTES };

uint16_t rtu_crc(const uint8_t *bytes, size_t count)
{
    uint16_t crc = CRC_MODBUS_START;
    while (count--)
        crc = crc_modbus(crc, *bytes++);
    return crc;
}

size_t rtu_append_crc(uint8_t *bytes, size_t count)
{
    uint16_t crc = rtu_crc(bytes, count);
    bytes[count] = (uint8_t)crc;
    bytes[count + 1] = crc >> 8;
    return count + MODBUS_CRC_BYTES;
}

static void send(const struct rtu_line *line, const uint8_t *request, size_t length)
{
    uint8_t frame[RTU_MOST_BYTES];
    memcpy(frame, request, length);
    line->send(frame, rtu_append_crc(frame, length));
}

// A scan's contest comes before its reply, and a driver's glitch may come before any.
int32_t rtu_ask(const struct rtu_line *line, const uint8_t *request, size_t length,
                uint8_t reply[RTU_MOST_BYTES], size_t expected, double wait_s)
{
    uint16_t crc = CRC_MODBUS_START;
    size_t count = 0, whole = 0;
    bool has_heard = false;
    send(line, request, length);
    wait_s += (double)(length + MODBUS_CRC_BYTES + 5) * line->character_s;
    for (size_t heard = 0; heard < MOST_HEARD && whole != expected + MODBUS_CRC_BYTES; heard++) {
        int16_t byte = line->next_byte(count ? PAUSE_S + 2 * line->character_s : wait_s);
        if (byte < 0)
            break;
        has_heard |= !modbus_is_glitch((uint8_t)byte) || heard > 1;
        if ((!count && byte != request[MODBUS_AT_ADDRESS]) || count == RTU_MOST_BYTES)
            continue;
        crc = crc_modbus(crc, reply[count++] = (uint8_t)byte);
        // A CRC that ends in 0 fits a byte early, and so does a stray 0 after it. No reply is
        // spoilt by a byte too many.
        whole = crc ? whole : count;
    }
    if (whole > MODBUS_AT_DATA + MODBUS_CRC_BYTES)
        return (int32_t)(whole - MODBUS_CRC_BYTES);
    return has_heard ? RTU_GARBLED : RTU_SILENT;
}

int32_t rtu_ask_unit(const struct rtu_line *line, uint32_t serial, uint8_t address,
                     uint8_t message[RTU_MOST_BYTES], size_t length, size_t expected, double wait_s)
{
    uint8_t request[RTU_MOST_BYTES] = {address}, reply[RTU_MOST_BYTES];
    size_t head = serial ? BY_SERIAL_AT_REST : MODBUS_AT_FUNCTION;
    if (serial)
        by_serial_begin(request, BY_SERIAL_REQUEST, serial);
    memcpy(request + head, message, length);
    int32_t count = rtu_ask(line, request, head + length, reply, head + expected, wait_s);
    if (count <= 0)
        return count;
    if (serial)
        request[BY_SERIAL_AT_COMMAND] = BY_SERIAL_REPLY;
    if ((size_t)count < head + 2 || memcmp(request, reply, head) != 0 ||
        (reply[head] & ~MODBUS_EXCEPTION_FLAG) != message[0])
        return RTU_GARBLED;
    memcpy(message, reply + head, (size_t)count - head);
    return count - (int32_t)head;
}
