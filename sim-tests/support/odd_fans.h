// Seeded random fans, for the tests on the host and on the real images alike.
#pragma once

#include "parts/fan.h"
#include "support/test.h"

double random_share(double least, double most);
// One of those that docs/fan.md gives its limits for.
void make_plain_fan(struct fan *fan);
// A plain one with up to three habits. It is sound.
void make_odd_fan(struct fan *fan);
// As options for fanwire-sim, so that a failure can be run again.
text describe_fan(const struct fan *fan);
