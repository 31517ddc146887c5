#include "proto/lin/sync.h"

enum { JITTER_TICKS = 2 };

static bool agree(uint16_t a, uint16_t b)
{
    return (uint16_t)(a - b + JITTER_TICKS) <= 2 * JITTER_TICKS;
}

uint16_t lin_sync_measure(const struct lin_sync *sync)
{
    uint16_t first = sync->steps[3], second = sync->steps[2];
    uint16_t third = sync->steps[1], last = sync->steps[0];
    uint16_t span = first + second + third + last, mean = span / LIN_SYNC_STEPS;
    // A data byte is low for at most 9 bits, and a break counts from 11: divide at 10.
    if (sync->break_ticks < span || sync->break_ticks - span < mean)
        return 0;
    uint16_t least = mean - mean / 4, leeway = mean / 2;
    for (const uint16_t *step = sync->steps; step < sync->steps + LIN_SYNC_STEPS; step++)
        if ((uint16_t)(*step - least) > leeway)
            return 0;

    // A late stamp in the middle does no harm. One at an end shows as the odd step out.
    if (!agree(second, third))
        return span;
    if (first < second && agree(third, last))
        return span - first + third;
    if (last > third && agree(first, second))
        return span - last + second;
    return span;
}
