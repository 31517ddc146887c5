// Edges on port A's receive pin, for measuring a baud rate while the USART listens too.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "hal/linkage.h"

C_LINKAGE_BEGIN

void rx_edges_start(void);

// The edges in between are lost. Resume with interrupts off. Not with a tach in RXD's group.
void rx_edges_pause(void);
bool rx_edges_are_paused(void);
void rx_edges_resume(void);

// The image provides both. They run in interrupt context with interrupts on, never nested.
// rx_edge() gets each edge, by clock_eighths(): other ISRs can make a stamp late, but never early.
// It must be short and call nothing. For longer work it returns true, and rx_edge_work() runs.
bool rx_edge(bool level, uint16_t eighths);
void rx_edge_work(void);

// For hal/capture_pin.c. With a tach in RXD's group it has the vector, and jumps here for RXD.
extern bool rx_edges_level;
// NOLINTNEXTLINE(bugprone-reserved-identifier): avr-gcc wants an ISR to be named so
__attribute__((signal)) void __vector_rx_edge(void);

C_LINKAGE_END
