// Port pins by role. With a constant pin each read or write is atomic.
#pragma once

#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>

#include "hal/atomic.h"

struct pin {
    volatile uint8_t *registers; // PINx; DDRx and PORTx follow it
    uint8_t mask;
    bool inverted;
};

#define PIN(port, bit) ((struct pin){&PIN##port, 1 << (bit), false})
// It reads as false, and writing to it does nothing.
#define NO_PIN ((struct pin){&PINB, 0, false})
#define ALWAYS_INLINE static inline __attribute__((always_inline))

ALWAYS_INLINE struct pin pin_inverted_if(bool inverted, struct pin pin)
{
    pin.inverted = inverted;
    return pin;
}

ALWAYS_INLINE bool pin_read(struct pin pin)
{
    if (!pin.mask)
        return false;
    if (pin.inverted)
        return !(pin.registers[0] & pin.mask);
    return pin.registers[0] & pin.mask;
}

ALWAYS_INLINE void pin_change_port(struct pin pin, bool high)
{
    if (high != pin.inverted)
        pin.registers[2] |= pin.mask;
    else
        pin.registers[2] &= (uint8_t)~pin.mask;
}

// On an input this switches the pull-up.
ALWAYS_INLINE void pin_write(struct pin pin, bool high)
{
    if (!pin.mask)
        return;
#ifdef PORTH
    // No single instruction reaches one bit of the ATmega2560's ports from here on.
    if (pin.registers >= &PINH) {
        ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
            pin_change_port(pin, high);
        }
        return;
    }
#endif
    pin_change_port(pin, high);
}

// Sets the level first, so that the pin does not glitch.
ALWAYS_INLINE void pin_make_output(struct pin pin, bool high)
{
    pin_write(pin, high);
    if (pin.mask)
        pin.registers[1] |= pin.mask;
}

ALWAYS_INLINE void pin_make_input(struct pin pin, bool pull_up)
{
    if (pin.mask)
        pin.registers[1] &= (uint8_t)~pin.mask;
    pin_write(pin, pull_up);
}
