// Port A's two pins themselves, for a contest in which a character must start at an exact moment:
// the USART would wait up to a bit for its own clock. Interrupts must be off.
#pragma once

#include <avr/interrupt.h>

#include "hal/board.h"

// A pin's change sets its group's flag, even with that interrupt off. No other pin of the group
// may be in use for this.
ALWAYS_INLINE void port_a_forget_edges(void)
{
    NUMBERED(PCMSK, RX_PIN_CHANGE_GROUP, ) = PIN_RX.mask;
    PCIFR = _BV(RX_PIN_CHANGE_GROUP);
}

ALWAYS_INLINE bool port_a_has_moved(void)
{
    return PCIFR & _BV(RX_PIN_CHANGE_GROUP);
}

// Takes the transmit pin from the USART, and switches the RS-485 driver on.
ALWAYS_INLINE void port_a_seize(void)
{
    UCSR0B &= (uint8_t)~_BV(TXEN0);
    pin_write(LINE_DE, true);
}

ALWAYS_INLINE void port_a_release(void)
{
    pin_write(LINE_DE, false);
    UCSR0B |= _BV(TXEN0);
}

// Holds the seized wire low for so many cycles. If other ISRs could not spoil that, it lets them
// in.
static inline void port_a_pulse(uint16_t cycles)
{
    enum { LONG_CYCLES = 800, OVERHEAD_CYCLES = 10 };
    pin_write(PIN_TX, false);
    uint16_t start = TCNT1;
    while ((uint16_t)(TCNT1 - start) < cycles - OVERHEAD_CYCLES) {
        if (cycles >= LONG_CYCLES)
            __asm__ volatile("sei \n nop \n cli" ::: "memory");
    }
    pin_write(PIN_TX, true);
}
