// The PWM, the EEPROM, sleep and the watchdog.
#include <avr/sleep.h>

#include "firmware/selftest/checks.h"
#include "hal/clock.h"
#include "hal/eeprom.h"
#include "hal/pwm.h"
#include "hal/watchdog.h"

// No record reaches the last byte; see docs/settings.md.
enum { SPARE_ADDRESS = EEPROM_BYTES - 1 };

// What the first half of a check leaves for its second.
static volatile uint16_t before_restart __attribute__((section(".noinit")));

// The chip looks at its own pin as often as it can. The duty lies half way between two of the
// timer's 80 steps, so only the dither can make it.
void check_pwm(void)
{
    enum { DUTY = 5063, DUTY_LEEWAY = 25 };
    // A millisecond is a whole number of periods. Spans are a little longer, so that the blind
    // moment between two of them visits every part of the period alike.
    enum { SPANS = 200, SPAN_CYCLES = CYCLES_PER_MS + 16 };
    uint32_t looks = 0, highs = 0, rises = 0;
    pwm_open();
    pwm_set((uint16_t)(DUTY * 65535ul / 10000));
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        bool was_high = true;
        uint16_t start = TCNT1;
        for (uint8_t left = SPANS; left; left--, start += SPAN_CYCLES) {
            watchdog_feed();
            pwm_dither();
            do {
                bool is_high = pin_read(PIN_PWM);
                // No branch on the level, so that each look takes the same time.
                looks++;
                highs += is_high;
                rises += is_high & (uint8_t)(was_high ^ 1);
                was_high = is_high;
            } while ((uint16_t)(TCNT1 - start) < SPAN_CYCLES);
        }
    }
    pwm_set(PWM_FULL);

    uint32_t hz = rises * (F_CPU / SPANS) / SPAN_CYCLES;
    report_words(WORDS("PWM frequency"));
    report_figure((struct figure){hz, PWM_HZ * 99ul / 100, PWM_HZ * 101ul / 100, 0}, WORDS("Hz"));
    report_words(WORDS("PWM duty between two steps"));
    report_figure((struct figure){highs * 10000 / looks, DUTY - DUTY_LEEWAY, DUTY + DUTY_LEEWAY, 2},
                  WORDS("%"));
}

// The EEPROM is timed by the chip's own RC oscillator, which may be 10 % off.
void check_eeprom(void)
{
    uint8_t old = eeprom_get(SPARE_ADDRESS), changed = (uint8_t)~old;
    uint32_t start = clock_cycles();
    eeprom_put(SPARE_ADDRESS, changed);
    bool is_written = eeprom_get(SPARE_ADDRESS) == changed;
    uint32_t cycles = clock_cycles() - start;
    eeprom_put(SPARE_ADDRESS, old);
    bool is_back = eeprom_get(SPARE_ADDRESS) == old;
    report_words(WORDS("EEPROM write"));
    report_figure((struct figure){cycles * 100 / CYCLES_PER_MS, 290, 390, 2}, WORDS("ms"));
    report_words(WORDS("EEPROM bytes read back"));
    report_figure((struct figure){(uint8_t)(is_written + is_back), 2, 2, 0}, WORDS("right"));
}

// The tick stays enabled, so it ends every sleep in which the clock still runs. One may be pending.
void begin_power_down(void)
{
    SMCR = SLEEP_MODE_PWR_DOWN | _BV(SE);
    for (before_restart = 0;; before_restart++)
        sleep_cpu();
}

void check_power_down(void)
{
    report_words(WORDS("Woke from power-down; ticks in it"));
    report_figure((struct figure){before_restart, 0, 1, 0}, WORDS("ticks"));
}

void begin_hang(void)
{
    watchdog_feed();
    for (uint16_t start = clock_ms();;)
        before_restart = clock_since_ms(start);
}

// Its oscillator is not calibrated. The loop's longest pass is under 1 ms, so any of these will do.
void check_watchdog(void)
{
    report_words(WORDS("Watchdog restarts a hung loop after"));
    report_figure((struct figure){before_restart, 180, 360, 0}, WORDS("ms"));
}
