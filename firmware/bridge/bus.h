// Port B's one bus at a time, and what keeps running while a command waits.
//
// A command is plain sequential code. Wherever it must wait it calls bus_wait(), which is one
// pass of the same loop that runs between commands, so schedules and the watchdog never stall.
// To fail is to end the command there and then (say.h).
// It provides port_b_received() and port_b_next_byte(), and hands each on to the open bus.
#pragma once

#include "firmware/bridge/say.h"

// From BUS_PA on, the other end may send while we do.
enum bus { BUS_NONE, BUS_SWAN, BUS_LIN, BUS_LIN_LISTEN, BUS_MODBUS, BUS_IMOTION, BUS_PA, BUS_UART };

extern volatile uint8_t open_bus;

void bus_start(void);
// Closes the open bus, and switches the board's front end over to this one.
void bus_select(enum bus bus);
// Fails, naming the command that opens it, unless this bus is open.
void bus_require(enum bus bus);
// The same, after args_end().
void args_end_on(enum bus bus);
// Fails, naming the rates that would do, unless port B can make this one for the bus.
void bus_check_rate(enum bus bus, uint32_t baud);

// Checks the rate, selects the bus and opens the port, for those that use exchange.h.
void bus_open(enum bus bus, uint32_t baud, uint8_t format);

void bus_poll(void);
// Polls, then sleeps until there is something to do.
void bus_wait(void);
void bus_rest_ms(uint8_t ms);
// Fails if Ctrl-C cuts it short.
void bus_pause_ms(uint16_t ms);
// Fails if Ctrl-C has been pressed.
void bus_check_ctrl_c(void);

void bus_command_begins(void);
void bus_command_ends(void);
