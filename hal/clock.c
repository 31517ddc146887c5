#include "hal/clock.h"

#include <avr/interrupt.h>

#include "hal/idle.h"

// Timer2 has more prescaler steps than Timer0, so its codes differ.
#define TICK_CLOCK_SELECT                                                                          \
    (TICK_TIMER == 2 ? (TICK_PRESCALE == 64 ? 4 : 6) : (TICK_PRESCALE == 64 ? 3 : 4))

#define TEXT(name) TEXT_(name)
#define TEXT_(name) #name
#if defined(BOARD_CHIP) && defined(__AVR_DEVICE_NAME__)
_Static_assert(!__builtin_strcmp(TEXT(BOARD_CHIP), TEXT(__AVR_DEVICE_NAME__)),
               "-mmcu does not name the board's BOARD_CHIP");
#endif

volatile struct clock_state clock_state;

void clock_start(void)
{
#ifdef ARDUINO
    TCCR1A = 0; // its core has put the timer in a PWM mode
#endif
    TCCR1B = _BV(ICNC1) | _BV(CS10);
    NUMBERED(TCCR, TICK_TIMER, A) = _BV(WGM01);
    NUMBERED(OCR, TICK_TIMER, A) = TICK_COUNTS - 1;
    NUMBERED(TCCR, TICK_TIMER, B) = TICK_CLOCK_SELECT;
    TICK_INTERRUPTS = _BV(OCIE0A);
}

// Timer1's high byte is enough to see a lap by, since a tick is a good part of one.
ISR(NUMBERED(TIMER, TICK_TIMER, _COMPA_vect))
{
    uint8_t high = TCNT1 >> 8;
    uint8_t before = clock_state.high_at_tick;
    clock_state.high_at_tick = high;
    if (high < before)
        clock_state.laps++;
    clock_state.ms++;
    idle_wake();
}

__attribute__((noinline)) uint32_t clock_cycles(void)
{
    union {
        uint16_t halves[2];
        uint32_t whole;
    } cycles;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        cycles.halves[0] = TCNT1;
        cycles.halves[1] = clock_state.laps;
        if ((uint8_t)(cycles.halves[0] >> 8) < clock_state.high_at_tick)
            cycles.halves[1]++;
    }
    return cycles.whole;
}

uint16_t clock_ms(void)
{
    uint16_t ms;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        ms = clock_state.ms;
    }
    return ms;
}

uint32_t clock_widen(uint16_t stamp)
{
    uint32_t now = clock_cycles();
    return now - (uint16_t)((uint16_t)now - stamp);
}

bool clock_reached(uint32_t cycles)
{
    return (int32_t)(clock_cycles() - cycles) >= 0;
}

uint16_t clock_since_ms(uint16_t start_ms)
{
    return clock_ms() - start_ms;
}
