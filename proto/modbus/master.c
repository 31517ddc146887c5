#include "proto/modbus/master.h"

enum { AT_REGISTER = MODBUS_AT_DATA, AT_WORD = 4, AT_BYTE_COUNT = 6, HEAD_BYTES = 6 };
enum { CODE_REPLY_BYTES = 3, AT_VALUES = 3 };

static uint16_t crc_of(const uint8_t *frame, uint16_t length)
{
    uint16_t crc = CRC_MODBUS_START;
    while (length--)
        crc = crc_modbus(crc, *frame++);
    return crc;
}

static bool is_standard_read(const struct modbus_request *request)
{
    return request->function <= MODBUS_READ_INPUT && request->word;
}

uint8_t modbus_master_build(const struct modbus_request *request, uint8_t *frame)
{
    uint8_t length = HEAD_BYTES;
    frame[MODBUS_AT_ADDRESS] = request->unit;
    frame[MODBUS_AT_FUNCTION] = request->function;
    modbus_put_word(frame + AT_REGISTER, request->address);
    modbus_put_word(frame + AT_WORD, request->word);
    if (request->function == MODBUS_WRITE_MANY) {
        frame[AT_BYTE_COUNT] = (uint8_t)(2 * request->word);
        length = MODBUS_AT_WRITTEN + frame[AT_BYTE_COUNT];
    }
    uint16_t crc = crc_of(frame, length);
    frame[length++] = (uint8_t)crc;
    frame[length++] = crc >> 8;
    return length;
}

static bool answers(const struct modbus_request *request, const uint8_t *frame)
{
    if (is_standard_read(request))
        return frame[MODBUS_AT_DATA] == 2 * request->word;
    return modbus_word(frame + AT_REGISTER) == request->address &&
           (request->function <= MODBUS_READ_INPUT ||
            modbus_word(frame + AT_WORD) == request->word);
}

enum modbus_verdict modbus_master_judge(const struct modbus_request *request, const uint8_t *frame,
                                        uint16_t length)
{
    uint16_t expected = is_standard_read(request) ? AT_VALUES + 2 * request->word : HEAD_BYTES;
    if (length < CODE_REPLY_BYTES + MODBUS_CRC_BYTES)
        return MODBUS_REPLY_CUT;
    bool has_code = length == CODE_REPLY_BYTES + MODBUS_CRC_BYTES;
    if (crc_of(frame, length) != 0)
        return !has_code && length < expected + MODBUS_CRC_BYTES ? MODBUS_REPLY_CUT
                                                                 : MODBUS_REPLY_BAD_CRC;
    if (frame[MODBUS_AT_ADDRESS] != request->unit)
        return MODBUS_REPLY_WRONG_UNIT;
    if (has_code && frame[MODBUS_AT_FUNCTION] == (request->function | MODBUS_EXCEPTION_FLAG))
        return MODBUS_REPLY_EXCEPTION;
    if (frame[MODBUS_AT_FUNCTION] != request->function)
        return MODBUS_REPLY_UNFITTING;
    if (has_code && frame[MODBUS_AT_DATA])
        return MODBUS_REPLY_REFUSED;
    if (has_code)
        return request->function <= MODBUS_READ_INPUT ? MODBUS_REPLY_NO_VALUE : MODBUS_REPLY_GOOD;
    bool fits = length == expected + MODBUS_CRC_BYTES && answers(request, frame);
    return fits ? MODBUS_REPLY_GOOD : MODBUS_REPLY_UNFITTING;
}

uint16_t modbus_master_foreign_bytes(const struct modbus_request *request, const uint8_t *frame,
                                     uint16_t length, uint8_t *other_unit)
{
    uint16_t foreign = 0, crc = CRC_MODBUS_START;
    for (uint16_t at = 0; at < length; at++) {
        if (at == foreign && frame[at] == request->unit)
            break;
        crc = crc_modbus(crc, frame[at]);
        if (crc == 0)
            *other_unit = frame[foreign];
        if (crc == 0 || (at == foreign && modbus_is_glitch(frame[at]))) {
            foreign = at + 1;
            crc = CRC_MODBUS_START;
        }
    }
    return foreign;
}

uint16_t modbus_master_value(const struct modbus_request *request, const uint8_t *frame,
                             uint8_t index)
{
    return modbus_word(frame + (is_standard_read(request) ? AT_VALUES + 2 * index : AT_WORD));
}
