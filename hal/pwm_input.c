#include "hal/pwm_input.h"

#include "hal/clock.h"

#define WINDOW_CYCLES US_TO_CYCLES(520)

enum { NEEDLE_CYCLES = 32 };

static bool started;

void pwm_input_start(void)
{
    pin_make_input(PIN_HOST_PWM, true);
    NUMBERED(PCMSK, HOST_PIN_CHANGE_GROUP, ) = PIN_HOST_PWM.mask;
    started = true;
}

static bool take_change_flag(void)
{
    bool changed = PCIFR & _BV(HOST_PIN_CHANGE_GROUP);
    PCIFR = _BV(HOST_PIN_CHANGE_GROUP);
    return changed;
}

ALWAYS_INLINE bool is_window_over(void)
{
    return TIFR1 & _BV(OCF1A);
}

// Both edges are seen equally late, so the lag drops out.
ALWAYS_INLINE uint16_t await_level(bool high)
{
    while (pin_read(PIN_HOST_PWM) != high && !is_window_over())
        ;
    return clock_count();
}

uint16_t pwm_input_read(void)
{
    if (!started)
        return PWM_INPUT_UNTIMED;
    bool was_high = pin_read(PIN_HOST_PWM);
    uint16_t steady = was_high ? PWM_INPUT_FULL : 0;
    if (!take_change_flag())
        return steady;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        OCR1A = TCNT1 + WINDOW_CYCLES;
        TIFR1 = _BV(OCF1A);
    }

    uint16_t first_fall = await_level(false), first_rise = await_level(true);
    uint16_t rise = first_rise, fall, high_cycles = 0;
    for (;;) {
        fall = await_level(false);
        uint16_t next_rise = await_level(true);
        if (is_window_over())
            break;
        high_cycles += fall - rise;
        rise = next_rise;
    }
    uint16_t cycles = rise - first_rise;
    if (cycles)
        return (uint16_t)(((uint32_t)high_cycles * PWM_INPUT_FULL + cycles / 2) / cycles);

    // No whole period was seen. Either it is too long, or the pulses are too short for the loop.
    uint16_t pulse_cycles = was_high ? first_rise - first_fall : fall - first_rise;
    bool has_moved = PCIFR & _BV(HOST_PIN_CHANGE_GROUP);
    return has_moved && pulse_cycles < NEEDLE_CYCLES ? steady : PWM_INPUT_UNTIMED;
}
