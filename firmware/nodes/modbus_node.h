// The fan as a Modbus slave, standard and Longwell.
#pragma once

void modbus_node_poll(void);
