// What the self-test measures. Each check prints its own lines. docs/selftest.md has their methods.
#pragma once

#include "firmware/selftest/report.h"

// serial_checks.c, which also provides port_b_received() and port_b_next_byte()
void check_lin_break(void);
// The two after it need the jumper.
bool check_jumper(void);
void check_capture(void);
void check_swan_fields(void);

// chip_checks.c
void check_pwm(void);
void check_eeprom(void);
// Each of these pairs has the watchdog's restart between its two halves.
_Noreturn void begin_power_down(void);
void check_power_down(void);
_Noreturn void begin_hang(void);
void check_watchdog(void);
