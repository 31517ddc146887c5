// A Modbus slave's receiver for real RS-485 buses. It finds a frame's end by its length and CRC as
// well as by silence, and passes over the 0x00 or 0xFF of a driver that switches on or off.
#pragma once

#include "proto/modbus/slave.h"

C_LINKAGE_BEGIN

struct modbus_tolerance {
    uint32_t whole_ticks; // from a whole request to its serving
    uint32_t gap_ticks;   // the longest from one byte's stamp to the next in a frame
    uint16_t crc_past_zero;
    bool is_whole;
};

// After modbus_slave_set_timing(). A frame may pause for `pause_ticks` more than the standard lets
// it.
void modbus_tolerance_start(struct modbus_tolerance *tolerance, const struct modbus_slave *slave,
                            uint32_t pause_ticks);
// In place of modbus_slave_receive() and modbus_slave_accept().
bool modbus_tolerance_receive(struct modbus_tolerance *tolerance, struct modbus_slave *slave,
                              uint8_t byte, bool damaged, uint32_t now);
bool modbus_tolerance_accept(const struct modbus_tolerance *tolerance, struct modbus_slave *slave);

C_LINKAGE_END
