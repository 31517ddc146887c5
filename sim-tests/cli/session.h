// One run of fanwire-sim: builds what the options ask for, runs it and saves the results.
#pragma once

#include "cli/options.h"

// Returns false if --stop-on-error ended it. Other failures are left in the rig.
bool session_run(struct rig *rig, const struct options *options);
