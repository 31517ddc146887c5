// Any NTC's temperature, from a table of its readings.
#pragma once

#include "proto/portable.h"

C_LINKAGE_BEGIN

enum { NTC_CURVE_POINTS = 33, NTC_CURVE_COLDEST = -400, NTC_CURVE_STEP = 50 };

// `points` holds sixteen times the 10-bit reading at every fifth degree from -40 to 120 Celsius,
// for an NTC to ground. Returns tenths of a degree, within that range.
int16_t ntc_curve_decicelsius(const IN_FLASH uint16_t *points, uint16_t reading);

C_LINKAGE_END
