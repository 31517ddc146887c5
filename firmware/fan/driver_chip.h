// The driver chip behind the fan: its profile at boot, and the window onto its registers.
// It provides port_b_received() and port_b_next_byte(). plain_driver.c stands in without SWAN.
#pragma once

#include <stdbool.h>

// With `was_linked`, a reset has cut a SWAN session short, and the chip is power-cycled.
void driver_chip_start(bool was_linked);
// True while there is a session to tend. Only a write to swan_command begins one after the start.
bool driver_chip_poll(void);
// True while the fan's wires are given over to SWAN.
bool driver_chip_has_wires(void);
