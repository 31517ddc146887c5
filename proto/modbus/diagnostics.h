// Function 08, diagnostics, and function 43/14, device identification.
#pragma once

#include "proto/modbus/slave.h"

C_LINKAGE_BEGIN

// The application provides this: vendor, product code and revision, with a NUL after each.
extern const FLASH char modbus_identity[];
// And these, which its modbus_count() counts in.
extern uint16_t modbus_counters[MODBUS_COUNTERS];

enum modbus_exception modbus_serve_diagnostics(struct modbus_slave *slave);
enum modbus_exception modbus_serve_identity(struct modbus_slave *slave);

C_LINKAGE_END
