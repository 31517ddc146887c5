// Port A as a terminal: buffered both ways, with XON/XOFF on the way in. It provides
// port_a_received() and port_a_next_byte().
#pragma once

#include "proto/portable.h"

// Stands where input was lost or damaged. It is XON's code, which is never passed on itself.
enum { TERMINAL_LOST = 0x11 };
enum { CONTROL_C = 0x03 };

void terminal_start(void);

// The next character, or NO_BYTE. Each kind of line end reads as one '\n'.
int16_t terminal_get(void);
uint8_t terminal_waiting(void);
// True once for each Ctrl-C.
bool terminal_interrupted(void);

// Waits for room if it must. '\n' goes out as CR LF.
void terminal_put(char character);
// Pauses a script that is being pasted, and waits until all output has gone.
void terminal_hush(void);
