// Port A with no interrupts, for the loader. Timer1 times it, in ticks of 8 CPU cycles. Every wait
// feeds the watchdog.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "hal/linkage.h"

#define POLLED_TICKS_PER_MS (F_CPU / 8000)
#define POLLED_LONGEST_TICKS 60000u
#define POLLED_LAPS_PER_S (F_CPU / 8 / 65536)

C_LINKAGE_BEGIN

// A bit lasts `divisor` ticks. `format` is the USART's own bits.
void polled_port_open(uint16_t divisor, uint8_t format);
// Leaves the USART and the timer as a reset does, as far as an image can tell.
void polled_port_close(void);

// The next byte, damaged or not; negative if none comes in that time.
int16_t polled_port_get(uint16_t ticks);
// The same, plus POLLED_DAMAGED after a wrong parity or stop bit.
enum { POLLED_DAMAGED = 0x100 };
int16_t polled_port_get_checked(uint16_t ticks);
// Each returns when its last stop bit has ended. The second drives the RS-485 enable too.
void polled_port_put(uint8_t byte);
void polled_port_send(const uint8_t *bytes, uint8_t count);

// Waits for a LIN break and sync byte, and takes their rate. It gives up after a while.
bool polled_port_await_sync(void);
// Whether the timer has begun a new lap since the last call.
bool polled_port_has_lapped(void);

C_LINKAGE_END
