// The self-test's console, on port A, and its count of results. It provides port_a_received() and
// port_a_next_byte().
#pragma once

#include "proto/portable.h"

#define WORDS(text)                                                                                \
    ({                                                                                             \
        static const FLASH char in_flash[] = text;                                                 \
        in_flash;                                                                                  \
    })
typedef const FLASH char *words;

// All three count in units of the last decimal that is shown.
struct figure {
    uint32_t measured, least, most;
    uint8_t decimals;
};

// Opens the port. The count outlasts a restart, unless this is told to forget it.
void report_open(bool forget);
// Each returns when all has been sent.
void report_byte(uint8_t byte);
void report_words(words text);
void report_number(uint32_t number, uint8_t decimals);
void report_heading(void);
// Ends the line with the figure, its limits and the verdict, which it returns.
bool report_figure(struct figure figure, words unit);
void report_total(void);

// For a LIN break: the byte that port A is to send after it.
void report_queue(uint8_t byte);
