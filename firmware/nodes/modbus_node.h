// The fan as a Modbus slave, standard and Longwell. It provides the three functions that
// proto/modbus/slave.h asks of the application, and diagnostics.h's modbus_identity and
// modbus_counters.
#pragma once

void modbus_node_poll(void);
