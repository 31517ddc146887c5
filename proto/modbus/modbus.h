// Modbus RTU: what master and slave share.
#pragma once

#include "proto/crc.h"

enum { MODBUS_BROADCAST = 0, MODBUS_LAST_ADDRESS = 247 };
enum { MODBUS_MOST_FRAME_BYTES = 256, MODBUS_CRC_BYTES = 2, MODBUS_CHARACTER_BITS = 11 };
enum { MODBUS_MOST_READ = 125, MODBUS_MOST_WRITTEN = 123 };

// Where things lie in a frame.
enum { MODBUS_AT_ADDRESS, MODBUS_AT_FUNCTION, MODBUS_AT_DATA };

enum modbus_function_code {
    MODBUS_READ_HOLDING = 3,
    MODBUS_READ_INPUT = 4,
    MODBUS_WRITE_ONE = 6,
    MODBUS_DIAGNOSTICS = 8,
    MODBUS_WRITE_MANY = 16,
    MODBUS_IDENTIFY = 43,
    MODBUS_EXCEPTION_FLAG = 0x80,
};

enum modbus_exception {
    MODBUS_OK = 0,
    MODBUS_BAD_FUNCTION = 1,
    MODBUS_BAD_ADDRESS = 2,
    MODBUS_BAD_VALUE = 3,
    MODBUS_BUSY = 6,
};

// What a receiver makes of an RS-485 driver that switches on or off.
static inline bool modbus_is_glitch(uint8_t byte)
{
    return (uint8_t)(byte + 1) <= 1;
}

static inline uint16_t modbus_word(const uint8_t *bytes)
{
    return (uint16_t)((uint16_t)bytes[0] << 8 | bytes[1]);
}

static inline void modbus_put_word(uint8_t *bytes, uint16_t word)
{
    bytes[0] = word >> 8;
    bytes[1] = (uint8_t)word;
}
