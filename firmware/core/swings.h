// Watches the speed swing about its target, and says how cautious the speed loop must be.
// It need not know why a fan swings: dead time, a ramp of its own and slow coasting look alike.
#pragma once

#include "proto/portable.h"

enum { FULL_NERVE = 255 };

struct swings {
    uint8_t caution; // taken off FULL_NERVE
    uint16_t anchor_rpm;
    bool above;
    uint8_t crossings, calm_steps;
};

// Call once in each step. `afresh` says that the loop has just taken over.
// Returns true at a swing downwards that comes though the loop has no nerve left to lose.
bool swings_watch(struct swings *swings, uint16_t target_rpm, uint16_t rpm, bool afresh);

static inline uint8_t swings_nerve(const struct swings *swings)
{
    return FULL_NERVE - swings->caution;
}
