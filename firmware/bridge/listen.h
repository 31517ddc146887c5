// What the listening commands share: a clock from their start, and the key that ends them.
#pragma once

#include <stdbool.h>
#include <stdint.h>

void listen_begin(void);
// Call at least every minute. False once a key has been pressed.
bool listen_goes_on(void);
bool listen_is_first_line(void);
// Starts a line with the seconds from listen_begin() to this later clock_cycles() value.
void listen_say_time(uint32_t cycles);
// Says nothing if there were none.
void listen_say_dropped(uint16_t count);
