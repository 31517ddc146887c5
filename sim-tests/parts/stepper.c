#include "parts/stepper.h"

#include "rig/keys.h"

#define LEAST_PULSE US(1.9)
#define LEAST_SET_UP NS(650)

static void check_set_up(const struct net *net)
{
    if (net->rig->now - net->changed_at < LEAST_SET_UP && net->changed_at)
        rig_violation(net->rig, "stepper driver: %s changed within 650 ns of a step", net->name);
}

static void on_step_edge(void *context)
{
    struct stepper *stepper = context;
    struct rig *rig = stepper->step->rig;
    if (rig->now - stepper->step_changed_at < LEAST_PULSE && stepper->pulses)
        rig_violation(rig, "stepper driver: a level on step lasted under 1.9 us");
    stepper->step_changed_at = rig->now;
    if (!stepper->step->level)
        return;

    uint8_t mode = 0;
    check_set_up(stepper->dir);
    for (uint8_t bit = 0; bit < 3; bit++) {
        check_set_up(stepper->modes[bit]);
        mode |= stepper->modes[bit]->level << bit;
    }
    if (stepper->off->level || !stepper->reset->level || mode < 1 || mode > 4)
        rig_violation(rig, "stepper driver: a step while it is off, or in a mode the chip lacks");
    // From between two states of this mode, it goes only as far as the next.
    int64_t size = mode <= 4 ? 16 >> mode : 1;
    stepper->position = (stepper->position + (stepper->dir->level ? size : -1)) & -size;
    stepper->pulses++;
}

static void on_fault_key(void *context)
{
    const struct stepper *stepper = context;
    driver_open_drain(stepper->fault_output, !stepper->faulty && !stepper->tripped);
}

// The coils go to the home state, and the rotor to the nearest place that has it.
static void on_reset_edge(void *context)
{
    enum { CYCLE = 64 };
    struct stepper *stepper = context;
    if (stepper->reset->level)
        return;
    stepper->position = (stepper->position + CYCLE / 2) & -CYCLE;
    stepper->tripped = false;
    on_fault_key(stepper);
}

void stepper_start(struct stepper *stepper)
{
    stepper->fault_output = driver_new(stepper->fault, "the stepper driver");
    net_watch(stepper->step, on_step_edge, stepper);
    net_watch(stepper->reset, on_reset_edge, stepper);
    key_add(stepper->step->rig,
            (struct key){"stepper.trip", .choice = &stepper->tripped, .choices = key_off_on,
                         .changed = on_fault_key, .context = stepper});
    key_add(stepper->step->rig,
            (struct key){"stepper.fault", .choice = &stepper->faulty, .choices = key_off_on,
                         .changed = on_fault_key, .context = stepper});
}
