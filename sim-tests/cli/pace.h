// Holds a run back to the wall clock, for a person or a program that talks to it.
#pragma once

#include "rig/rig.h"

struct pace {
    double factor; // simulated seconds in a real one
    sim_time wall_origin;
};

struct pace pace_start(double factor);
// Sleeps if the run is ahead.
void pace_keep(struct pace *pace, sim_time now);
