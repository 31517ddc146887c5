// Longwell's temperature table: a 100 kilohm NTC to ground under 10 kilohms, read with 10 bits.
#pragma once

#include "proto/portable.h"

C_LINKAGE_BEGIN

// Tenths of a degree Celsius, from -400 to 1200. Where degrees share a reading, the coldest.
int16_t ntc_decicelsius(uint16_t reading);
// The other way.
uint16_t ntc_reading_at(int16_t decicelsius);

C_LINKAGE_END
