// Sleep between passes of the loop. Only an interrupt that has work for the loop ends it.
#pragma once

#include "hal/interrupt.h"
#include "hal/pin.h"

C_LINKAGE_BEGIN

ALWAYS_INLINE void idle_wake(void)
{
    // One instruction whatever the compiler's flags, since ISRs change the other bits.
    __asm__ volatile("sbi %i0, %1" ::"n"(&GPIOR0), "n"(FLAG_WAKE) : "memory");
}

// Stops the clock until a pin-change interrupt's pin moves. Call it with interrupts off, so that
// none slips in before; it returns with them on. The watchdog and the ADC rest meanwhile.
void idle_power_down(void);

// Returns at the next millisecond tick at the latest.
void idle_wait(void);

C_LINKAGE_END
