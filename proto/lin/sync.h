// Finds a LIN header in a stream of edges, at any baud rate, and measures that rate.
#pragma once

#include "proto/lin/lin.h"

C_LINKAGE_BEGIN

// A sync field falls five times, in four steps of two bits.
enum { LIN_SYNC_STEPS = 4 };

// Times are in ticks of any length. They may wrap, but a break must fit in 16 bits.
struct lin_sync {
    uint16_t fell_at, last_low, break_ticks;
    uint16_t steps[LIN_SYNC_STEPS]; // the last first
    uint8_t steps_left;
};

// True at the fifth fall after what may have been a break: then ask lin_sync_measure().
// Inline, since it runs in an ISR for every edge on the bus.
static inline bool lin_sync_edge(struct lin_sync *sync, bool level, uint16_t ticks)
{
    uint16_t since_fall = ticks - sync->fell_at;
    if (!level) {
        sync->fell_at = ticks;
        if (!sync->steps_left)
            return false;
        sync->steps[--sync->steps_left] = since_fall;
        return !sync->steps_left;
    }
    // With the rate unknown, any long low before a short one may be a break and a start bit.
    uint16_t low_before = sync->last_low;
    sync->last_low = since_fall;
    if (since_fall < low_before / 4) {
        sync->break_ticks = low_before;
        sync->steps_left = LIN_SYNC_STEPS;
    }
    return false;
}

// The length of eight bits, or 0 if these edges were no break and sync field.
uint16_t lin_sync_measure(const struct lin_sync *sync);

C_LINKAGE_END
