// The position controller: plans a motion as runs of evenly spaced steps, one for each slice of
// time. Positions are in sixteenths of a full step, and wrap.
#pragma once

#include "proto/amis/amis.h"

C_LINKAGE_BEGIN

// Of the caller's clock.
enum { AMIS_SLICE_TICKS = 16384 };
enum { AMIS_DRIVER_CYCLE = 64 };

enum amis_order { AMIS_GO, AMIS_SLOW_TO_A_STOP, AMIS_STOP_NOW };
enum amis_phase { AMIS_RESTING, AMIS_STEPPING, AMIS_SETTLING };

struct amis_run {
    uint16_t first_ticks; // from the start of the slice
    uint16_t period_ticks;
    uint8_t count;
};

struct amis_motion {
    uint16_t slices_per_s_x16; // set this, and zero the rest

    uint8_t order;
    uint16_t target, position;

    // From amis_motion_configure(). Speeds are in 1/64 of a full step per second.
    uint16_t most_speed, least_speed, acceleration, settle_slices;
    uint32_t speed_step_x256, braking_horizon;
    uint8_t next_step_mode;
    bool next_shaft;

    // These two change only at rest, with no step outstanding: set the driver's pins from them.
    // The mode may be finer than the one asked for, since a driver can make a coarse step only from
    // one whole coarse step to the next.
    uint8_t step_mode;
    bool direction_pin;

    uint8_t driver_place; // in its cycle of four full steps, from where a reset puts it

    uint8_t phase, trend;
    int8_t stride;
    uint16_t planned, slices_left;
    uint32_t speed_x256;
    uint32_t progress; // towards the next step, in 1/65536 of a sixteenth
    struct {
        uint16_t speed;
        uint32_t travel, period_ticks; // as `progress`; from step to step
    } pace;                            // of the last slice
};

void amis_motion_configure(struct amis_motion *motion, const struct amis_params *params);
// Plans the next slice. `drained` says that every planned step has been made and counted.
struct amis_run amis_motion_plan(struct amis_motion *motion, bool drained);

static inline void amis_motion_count(struct amis_motion *motion, uint8_t steps_made)
{
    int16_t way = (int16_t)(steps_made * motion->stride);
    motion->position += (uint16_t)way;
    motion->driver_place += (uint8_t)(motion->direction_pin == (motion->stride > 0) ? way : -way);
}

// Whether the position is `target`, as far as the step mode can tell.
bool amis_motion_is_at(const struct amis_motion *motion, uint16_t target);
// At rest only.
void amis_motion_zero(struct amis_motion *motion);

C_LINKAGE_END
