// A UART made of the whole CPU and Timer1, for any rate up to 400000 baud: 8N2, half duplex,
// with its rate taken from the wire. It keeps its times to a few cycles, so each call waits with
// interrupts off, and it shares the chip with no other part of hal/ that needs Timer1.
// It listens on PIN_HOST_FG or PIN_HOST_PWM, and sends on compare output A.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "hal/linkage.h"

C_LINKAGE_BEGIN

// Starts Timer1, which must still be at 0, and notes from now on whether the wire moves.
void wire_watch(bool on_pwm);
bool wire_has_stirred(void);
// Timer1: cycles since wire_watch(), until wire_set_rate().
uint16_t wire_cycles(void);
// Stamps `count` edges, from the next fall but one. False if one takes 65,000 cycles.
bool wire_stamp_edges(uint16_t *stamps, uint8_t count);
// Gives the timer and the pins back.
void wire_release(void);

// From here on a falling edge calls wire_woke(), which the image provides, with interrupts off.
void wire_set_rate(uint32_t bit_cycles_x256);
void wire_woke(void);
// Converts a time in 1/16 bit, of up to 45 bits.
uint16_t wire_ticks(uint16_t sixteenths);

// Picks up a 0x40 somewhere in its first seven bits, which are low. False if it is something else.
bool wire_catch_0x40(void);

enum { WIRE_SILENT = -1, WIRE_BAD_STOP = -2 };
// Checks the last field's stop bit, and takes the next if it starts within `limit_ticks` of the
// last one's start. It returns in the last data bit: come back within 2 bits, less 10 cycles.
int16_t wire_get(uint16_t limit_ticks);
// The check alone.
bool wire_stop_is_good(void);

// wire_put() sends a field that starts this long after the last one did. It returns in the last
// data bit, so a reply must be finished with a wait for its stop bit.
void wire_begin_reply(void);
void wire_put(uint8_t byte, uint16_t pause_ticks);
void wire_finish_reply(void);

C_LINKAGE_END
