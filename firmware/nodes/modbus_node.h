// The fan as a Modbus slave, standard and Longwell. It provides the three functions that
// proto/modbus/slave.h asks of the application.
#pragma once

void modbus_node_poll(void);
