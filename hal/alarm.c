#include "hal/alarm.h"

#include <avr/interrupt.h>

#include "hal/atomic.h"
#include "hal/board.h"

// Longer than the code from reading the count to clearing the flag.
enum { LEAD_CYCLES = 32 };

bool alarm_at(uint16_t cycles)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        uint16_t now = TCNT1;
        int16_t wait = (int16_t)(cycles - now);
        if (wait <= 0)
            return false;
        OCR1B = wait < LEAD_CYCLES ? now + LEAD_CYCLES : cycles;
        TIFR1 = _BV(OCF1B);
        TIMSK1 |= _BV(OCIE1B);
    }
    return true;
}

void alarm_cancel(void)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        TIMSK1 &= (uint8_t)~_BV(OCIE1B);
    }
}

bool alarm_is_set(void)
{
    return TIMSK1 & _BV(OCIE1B);
}

ISR(TIMER1_COMPB_vect)
{
    TIMSK1 &= (uint8_t)~_BV(OCIE1B);
    alarm_rang();
}
