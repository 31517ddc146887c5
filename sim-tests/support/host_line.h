// The host tool's side of a bus, in simulated time: tests run the tool's own logic over it.
#pragma once

#include "support/modbus.h"
#include "tools/fanwire/transfer.h"

enum loss { LOSE_NOTHING, LOSE_REQUEST, LOSE_REPLY };

extern struct host_line {
    struct rtu_line rtu;
    uint32_t requests;    // so far
    uint32_t bad_replies; // on Modbus: those that had a damaged byte or a wrong CRC
    // Runs before each Modbus request or console command, if set.
    enum loss (*meddle)(void);
} host_line;

// Joins the RS-485 wire of modbus_power_up(), at `modbus.format`.
void host_line_open(void);
// The way to the loader at this address: by that line, or by the bench's bridge.
struct transfer_port host_line_port(uint8_t unit);
