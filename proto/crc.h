// Modbus's CRC-16. Over a message and its own CRC, low byte first, it comes to 0.
#pragma once

#include "proto/portable.h"

#define CRC_MODBUS_START 0xFFFFu

// avr-libc's routine is three times as quick as the loop, and twice as long.
#if defined(__AVR__) && defined(__FLASH) && !defined(CRC_IS_A_LOOP)
#ifdef CRC_IS_INLINE // an ISR that calls it must save every register that a call may use
static inline __attribute__((always_inline)) uint16_t _crc16_update(uint16_t crc, uint8_t byte);
#endif
#include <util/crc16.h>
#define crc_modbus _crc16_update
#else
static inline uint16_t crc_modbus(uint16_t crc, uint8_t byte)
{
    crc ^= byte;
    for (uint8_t bit = 0; bit < 8; bit++) {
        uint8_t low = (uint8_t)crc;
        crc >>= 1;
        if (low & 1)
            crc ^= 0xA001;
    }
    return crc;
}
#endif
