// `trial_duty` is sent to the fan as it is, so that a master can measure the fan. It leaves the
// command alone and runs out by itself: a master that dies leaves the fan as it was.
#pragma once

#include "firmware/core/arithmetic.h"
#include "firmware/fan/registers.h"

struct trial {
    uint8_t steps_left;
};

// Only a build that can use the measurements takes a write to the register.
#if HAS_FEED_FORWARD
static inline void trial_hear_write(struct trial *trial, uint8_t index)
{
    if (index == REGISTER_INDEX(trial_duty))
        trial->steps_left = 2000 / STEP_MS + 2;
}

// Call once in each step. Returns the duty on trial, or 0.
static inline uint16_t trial_step(struct trial *trial, struct registers *table, bool is_barred)
{
    if (!--trial->steps_left || is_barred)
        table->trial_duty = 0;
    return table->trial_duty;
}
#else
#define trial_hear_write(trial, index)
#define trial_step(trial, table, is_barred) 0
#endif
