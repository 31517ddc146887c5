// A DRV8825 with its motor. It counts the steps, and reports pulses that break its timing.
#pragma once

#include "rig/net.h"

struct stepper {
    struct net *step, *dir, *off, *modes[3], *reference, *fault, *reset;
    int64_t position; // in sixteenths of a full step
    uint64_t pulses;

    sim_time step_changed_at;
    struct driver *fault_output;
    uint8_t faulty;  // for as long as the key says
    uint8_t tripped; // until nRESET goes low
};

// The caller has filled in the nets.
void stepper_start(struct stepper *stepper);
