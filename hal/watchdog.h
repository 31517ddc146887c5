// The watchdog. The loop must feed it every 250 ms.
#pragma once

#include <stdint.h>

#include "hal/linkage.h"

C_LINKAGE_BEGIN

// Call it first: after a watchdog reset the period is only 16 ms.
void watchdog_start(void);

// For power-down. Interrupts must be off.
void watchdog_pause(void);
void watchdog_resume(void);

// MCUSR as this start found it: PORF, EXTRF, BORF, WDRF. Some bootloaders leave 0.
// A restart by the watchdog's interrupt counts as WDRF.
uint8_t watchdog_reset_cause(void);

static inline void watchdog_feed(void)
{
    __asm__ volatile("wdr");
}

C_LINKAGE_END
