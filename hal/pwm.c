#include "hal/pwm.h"

#include "hal/board.h"

#define PWM_HZ 25000
#define PRESCALE 8
#define STEPS ((F_CPU / PRESCALE + PWM_HZ / 2) / PWM_HZ)

// Fast PWM up to OCRnA, which has the same bits on Timer0 and Timer2.
#define MODE_A (_BV(WGM01) | _BV(WGM00))
#define MODE_B (_BV(WGM02) | _BV(CS01))

static uint16_t steps_x256;
static uint8_t owed_x256;

void pwm_open(void)
{
    NUMBERED(OCR, PWM_TIMER, A) = STEPS - 1;
    NUMBERED(TCCR, PWM_TIMER, A) = MODE_A;
    NUMBERED(TCCR, PWM_TIMER, B) = MODE_B;
    pin_make_output(PIN_PWM, false);
}

__attribute__((noinline)) void pwm_set(uint16_t duty)
{
    steps_x256 = (uint16_t)(((uint32_t)duty * STEPS + 128) >> 8);
    pwm_dither();
}

void pwm_dither(void)
{
    uint16_t total = steps_x256 + owed_x256;
    uint8_t steps = total >> 8;
    owed_x256 = (uint8_t)total;
    // The compare unit's narrowest pulse is one step, so for none the pin is taken from it.
    NUMBERED(OCR, PWM_TIMER, B) = steps ? steps - 1 : 0;
    NUMBERED(TCCR, PWM_TIMER, A) = steps ? MODE_A | _BV(COM0B1) : MODE_A;
}
