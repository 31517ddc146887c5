#include "hal/steps.h"

#include <avr/interrupt.h>

#include "hal/atomic.h"
#include "hal/board.h"

enum { HIGH_AT_MATCH = _BV(COM1A1) | _BV(COM1A0), LOW_AT_MATCH = _BV(COM1A1) };

// The oldest is the one being made.
static struct run {
    uint16_t first_at, period_cycles;
    uint8_t count;
} runs[STEPS_MOST_RUNS];

static volatile uint8_t oldest, end, made;

void steps_open(void)
{
    TCCR1A = LOW_AT_MATCH;
    pin_make_output(PIN_STEP, false);
}

bool steps_are_done(void)
{
    return oldest == end;
}

void steps_queue(uint16_t first_at, uint16_t period_cycles, uint8_t count)
{
    runs[end] = (struct run){first_at, period_cycles, count};
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        if (steps_are_done()) {
            OCR1A = first_at;
            TCCR1A = HIGH_AT_MATCH;
            TIFR1 = _BV(OCF1A);
            TIMSK1 |= _BV(OCIE1A);
        }
        end = (end + 1) % STEPS_MOST_RUNS;
    }
}

void steps_flush(void)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        if (!steps_are_done()) {
            runs[oldest].count = 1;
            end = (oldest + 1) % STEPS_MOST_RUNS;
        }
    }
}

uint8_t steps_take_count(void)
{
    static uint8_t taken;
    uint8_t count = made - taken;
    taken += count;
    return count;
}

// The pulse lasts until this ISR ends it: over 3 us, which any driver takes.
ISR(TIMER1_COMPA_vect)
{
    made++;
    struct run *run = &runs[oldest];
    if (--run->count) {
        OCR1A += run->period_cycles;
    } else {
        oldest = (oldest + 1) % STEPS_MOST_RUNS;
        OCR1A = runs[oldest].first_at;
    }
    TCCR1A = LOW_AT_MATCH;
    TCCR1C = _BV(FOC1A);
    if (steps_are_done())
        TIMSK1 &= (uint8_t)~_BV(OCIE1A);
    else
        TCCR1A = HIGH_AT_MATCH;
}
