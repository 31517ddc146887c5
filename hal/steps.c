#include "hal/steps.h"

#include "hal/atomic.h"
#include "hal/interrupt.h"

enum { HIGH_AT_MATCH = _BV(COM1A1) | _BV(COM1A0), LOW_AT_MATCH = _BV(COM1A1) };

static struct run {
    uint16_t first_at, period_cycles;
    uint8_t count;
} waiting[STEPS_MOST_RUNS];

static uint8_t oldest, end;

// The run being made has left the queue, so that most steps need no look at that.
static volatile uint16_t step_cycles;
static volatile uint8_t steps_left, made;

void steps_open(void)
{
    TCCR1A = LOW_AT_MATCH;
    pin_make_output(PIN_STEP, false);
}

bool steps_are_done(void)
{
    return !steps_left;
}

void steps_queue(uint16_t first_at, uint16_t period_cycles, uint8_t count)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        if (steps_are_done()) {
            OCR1A = first_at;
            step_cycles = period_cycles;
            steps_left = count;
            TCCR1A = HIGH_AT_MATCH;
            TIFR1 = _BV(OCF1A);
            TIMSK1 |= _BV(OCIE1A);
        } else {
            waiting[end] = (struct run){first_at, period_cycles, count};
            end = (uint8_t)(end + 1) % STEPS_MOST_RUNS;
        }
    }
}

void steps_flush(void)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        oldest = end;
        if (!steps_are_done())
            steps_left = 1;
    }
}

uint8_t steps_take_count(void)
{
    static uint8_t taken;
    uint8_t count = made - taken;
    taken += count;
    return count;
}

// The step that has just begun is the last of its run.
REST_OF_ISR(run_ends)
{
    if (oldest != end) {
        const struct run *run = &waiting[oldest];
        OCR1A = run->first_at;
        step_cycles = run->period_cycles;
        steps_left = run->count;
        oldest = (uint8_t)(oldest + 1) % STEPS_MOST_RUNS;
    }
    TCCR1A = LOW_AT_MATCH;
    TCCR1C = _BV(FOC1A);
    if (steps_are_done())
        TIMSK1 &= (uint8_t)~_BV(OCIE1A);
    else
        TCCR1A = HIGH_AT_MATCH;
}

// In assembly because it runs up to 15,564 times a second: 64 cycles, against 96 in C.
// The pulse lasts until it is ended here: over 40 cycles, which is 2 us at the fastest clock.
ISR(TIMER1_COMPA_vect, ISR_NAKED)
{
    // clang-format off
    __asm__ volatile(
        "   push r24                \n"
        "   in   r24, __SREG__      \n"
        "   push r24                \n"
        "   lds  r24, %[made]       \n" // made++
        "   inc  r24                \n"
        "   sts  %[made], r24       \n"
        "   lds  r24, %[left]       \n" // if (--steps_left == 0) go on in run_ends
        "   dec  r24                \n"
        "   sts  %[left], r24       \n"
        "   brne 1f                 \n"
        "   pop  r24                \n"
        "   out  __SREG__, r24      \n"
        "   pop  r24                \n"
        ASM_JUMP "%x[run_ends]      \n"

        "1: push r25                \n" // OCR1A += step_cycles
        "   push r23                \n"
        "   lds  r24, %[compare]    \n"
        "   lds  r23, %[cycles]     \n"
        "   add  r24, r23           \n"
        "   lds  r25, %[compare] + 1\n"
        "   lds  r23, %[cycles] + 1 \n"
        "   adc  r25, r23           \n"
        "   sts  %[compare] + 1, r25\n"
        "   sts  %[compare], r24    \n"
        "   pop  r23                \n"
        "   pop  r25                \n"

        "   ldi  r24, %[low]        \n" // End the pulse, and arm the next.
        "   sts  %[mode], r24       \n"
        "   ldi  r24, %[force_a]    \n"
        "   sts  %[force], r24      \n"
        "   ldi  r24, %[high]       \n"
        "   sts  %[mode], r24       \n"
        "   pop  r24                \n"
        "   out  __SREG__, r24      \n"
        "   pop  r24                \n"
        "   reti                    \n"
        ::
        [made] "i"(&made), [left] "i"(&steps_left), [cycles] "i"(&step_cycles),
        [run_ends] "i"(__vector_run_ends), [compare] "n"(&OCR1A), [mode] "n"(&TCCR1A),
        [force] "n"(&TCCR1C), [force_a] "n"(_BV(FOC1A)),
        [low] "n"(LOW_AT_MATCH), [high] "n"(HIGH_AT_MATCH));
    // clang-format on
}
