// Many fans on one Modbus line: finding them by serial number, and numbering them.
#pragma once

#include <stdbool.h>

#include "proto/modbus/modbus.h"
#include "tools/fanwire/rtu.h"

struct wall {
    size_t count;
    struct wall_unit {
        uint32_t serial;
        uint8_t address;
    } units[MODBUS_LAST_ADDRESS];
};

// Finds every unit that takes part in a scan. Returns false if the replies stay garbled.
bool wall_scan(const struct rtu_line *line, struct wall *wall);
bool wall_is_shared(const struct wall *wall, uint8_t address);
// Whether anything at all answers at that address. Patience covers the slowest of our fans.
bool wall_is_taken(const struct rtu_line *line, uint8_t address, bool is_patient);
// Call just after a reply. A unit with the same address and a longer delay does not garble that,
// but may follow it.
bool wall_hears_second_reply(const struct rtu_line *line);
// Scans, and gives each unit that shares its address or has the factory's the next free one from
// `first` on. Waits until they have saved it. Returns what went wrong, or NULL.
const char *wall_number(const struct rtu_line *line, struct wall *wall, uint8_t first);
