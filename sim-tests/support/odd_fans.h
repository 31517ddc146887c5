// Seeded random fans, for the tests on the host and on the real images alike.
#pragma once

#include "parts/fan.h"
#include "support/test.h"

double random_share(double least, double most);
// One of those that docs/fan.md gives its limits for.
void make_plain_fan(struct fan *fan);
// A plain one with up to three habits. It is sound.
void make_odd_fan(struct fan *fan);
// The least target for which docs/tool.md promises the settling limit.
double least_tuned_rpm(const struct fan *fan);
// That limit. A fan on a ramp of its own has no lag but the one that was measured.
double tuned_limit_s(const struct fan *fan, double measured_lag_s, double measured_dead_s);
// As options for fanwire-sim, so that a failure can be run again.
text describe_fan(const struct fan *fan);
