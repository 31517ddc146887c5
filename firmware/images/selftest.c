// Measures on a Nano what only the chip's datasheet vouches for, and prints it at 57600 baud.
#include <avr/interrupt.h>

#include "firmware/selftest/checks.h"
#include "hal/clock.h"
#include "hal/idle.h"
#include "hal/watchdog.h"

// The last two checks end in the watchdog's restart. Odd values, so that noise is no stage.
enum stage { AFRESH, AFTER_POWER_DOWN = 0x5A17, AFTER_HANG = 0x5A2B };
static volatile uint16_t next_stage __attribute__((section(".noinit")));

static void run_first_checks(void)
{
    report_words(WORDS("\nfanwire " VERSION_TEXT " self-test\n"));
    report_heading();
    check_lin_break();
    if (check_jumper()) {
        check_capture();
        check_swan_fields();
    }
    check_pwm();
    check_eeprom();
}

int main(void)
{
    watchdog_start();
    uint16_t stage = watchdog_reset_cause() == _BV(WDRF) ? next_stage : AFRESH;
    bool is_fresh = stage != AFTER_POWER_DOWN && stage != AFTER_HANG;
    next_stage = AFRESH;
    pin_make_output(PIN_BUSY, true);
    clock_start();
    report_open(is_fresh);
    sei();

    if (is_fresh) {
        run_first_checks();
        report_words(WORDS("If this is the last line, the chip does not wake from power-down.\n"));
        next_stage = AFTER_POWER_DOWN;
        begin_power_down();
    }
    if (stage == AFTER_POWER_DOWN) {
        check_power_down();
        next_stage = AFTER_HANG;
        begin_hang();
    }
    check_watchdog();
    report_total();
    pin_write(PIN_BUSY, false);
    for (;;) {
        watchdog_feed();
        idle_wait();
    }
}
