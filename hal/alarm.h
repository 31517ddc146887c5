// One alarm, exact to the cycle but for interrupt latency, on Timer1's compare unit B.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "hal/linkage.h"

C_LINKAGE_BEGIN

enum { ALARM_MOST_CYCLES = INT16_MAX };

// `cycles` is the low half of a clock_cycles() value, within ALARM_MOST_CYCLES of now.
// Replaces the alarm that was set. Returns false, and sets none, if that time has passed.
bool alarm_at(uint16_t cycles);
void alarm_cancel(void);
// False once it has rung.
bool alarm_is_set(void);

// The image provides this. It runs with interrupts off, so it must be short.
void alarm_rang(void);

C_LINKAGE_END
