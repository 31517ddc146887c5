// Whether values that are each in range make sense together, on the fan that is connected.
#pragma once

#include "tools/fanwire/changes.h"

// A target is in rpm or in hundredths of a percent, as its mode says. Exits if its unit is the
// other. A small duty with no unit is taken for a slip.
void sense_check_targets(const struct changes *changes);
// After the changes are stored. A later call may put the order right, so this only warns.
void sense_warn_of_order(const struct changes *changes);
