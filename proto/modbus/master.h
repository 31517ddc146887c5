// A Modbus RTU master's frames, standard and Longwell. The caller moves them and keeps time.
#pragma once

#include "proto/modbus/modbus.h"

C_LINKAGE_BEGIN

struct modbus_request {
    uint8_t unit, function;
    uint16_t address;
    uint16_t word; // a read's quantity (0 for Longwell's form), 06's value, 16's quantity
};

enum modbus_verdict {
    MODBUS_REPLY_GOOD,
    MODBUS_REPLY_CUT,
    MODBUS_REPLY_BAD_CRC,
    MODBUS_REPLY_WRONG_UNIT,
    MODBUS_REPLY_UNFITTING, // whole, but no answer to this request
    MODBUS_REPLY_EXCEPTION, // its code is frame[2]
    MODBUS_REPLY_REFUSED,   // likewise, in Longwell's five-byte form
    MODBUS_REPLY_NO_VALUE,  // Longwell's "correct code", to a read
};

// For function 16, the values must be in the frame already, from here on.
enum { MODBUS_AT_WRITTEN = 7 };

// Returns the frame's length.
uint8_t modbus_master_build(const struct modbus_request *request, uint8_t *frame);
enum modbus_verdict modbus_master_judge(const struct modbus_request *request, const uint8_t *frame,
                                        uint16_t length);
// How many bytes at the start are no reply to this: another unit's frames, and the 0x00 or 0xFF of
// a driver that switches. Where there is such a frame, it sets `other_unit`.
uint16_t modbus_master_foreign_bytes(const struct modbus_request *request, const uint8_t *frame,
                                     uint16_t length, uint8_t *other_unit);
// A value out of a good reply to a read.
uint16_t modbus_master_value(const struct modbus_request *request, const uint8_t *frame,
                             uint8_t index);

C_LINKAGE_END
