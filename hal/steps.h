// Step pulses on Timer1's compare output A, from a short queue of evenly spaced runs.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "hal/linkage.h"

C_LINKAGE_BEGIN

enum { STEPS_MOST_RUNS = 8 };

void steps_open(void);
// `first_at` is a Timer1 value: after the last step queued, and 200 to 60,000 cycles from now.
// `count` is at least 1, and at most STEPS_MOST_RUNS runs may be unfinished.
void steps_queue(uint16_t first_at, uint16_t period_cycles, uint8_t count);
// Drops all but the one step that the compare unit already has.
void steps_flush(void);
bool steps_are_done(void);
// How many have been made since the last call.
uint8_t steps_take_count(void);

C_LINKAGE_END
