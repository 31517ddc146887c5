// Runs the SWAN master on port B, with the driver's supply switch. Port B, the tach and the PWM
// share two wires, so this also decides who has them. The image's port_b_received() and
// port_b_next_byte() must go to `swan_master.link`.
#pragma once

#include "hal/port.h"
#include "proto/swan/master.h"

#define SWAN_PORT_CAN(baud)                                                                        \
    ((baud) >= SWAN_SLOWEST_BAUD && (baud) <= SWAN_FASTEST_BAUD && PORT_B_CAN_WITH_ECHO(baud))

// Make requests of it directly.
extern struct swan_master swan_master;

void swan_port_start(void);
bool swan_port_can(uint32_t baud);
// The same in fewer bytes, for a rate in hundreds of baud that SWAN allows.
bool swan_port_can_hundreds(uint16_t hundreds);
// The rate must pass SWAN_PORT_CAN(). A change forces a new activation.
void swan_port_configure(uint32_t baud, bool two_wires);
// Call from the loop, after tach_poll().
void swan_port_poll(void);
// Port B is wanted for something else. The next request activates the chip afresh.
void swan_port_abandon(void);
