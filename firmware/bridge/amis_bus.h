// Talks to AMIS-30621s over the LIN master, and does for them what a person would forget.
#pragma once

#include "proto/amis/master.h"

// The last reply, and after it GetFullStatus's second.
extern uint8_t amis_reply[2 * LIN_MOST_BYTES];

// Each of these fails with its cause. A dynamic identifier is assigned each time it is needed,
// since a node forgets them whenever it sleeps.
void amis_write(uint8_t command, uint8_t type, uint8_t address, const uint8_t *parameters);
void amis_read(uint8_t command, uint8_t type, uint8_t address);

// Fails if the command has no frame of this type, before anything has been sent.
void amis_check_type(uint8_t command, uint8_t type, uint8_t address);

// After GetFullStatus: an enum amis_trend, without its direction.
static inline uint8_t amis_reply_trend(void)
{
    return amis_reply[5] >> 5 & 3;
}

// Reads the status to leave shutdown, and fails if the node will not. Waits while it slows down.
// For AMIS_ALL, each node.
void amis_make_ready(uint8_t address);
// Calls `check` for this node, or for each one on the bus, until one fails.
void amis_for_each(uint8_t address, void (*check)(uint8_t address));
void amis_scan(void);
void amis_say_flags(uint8_t status);
