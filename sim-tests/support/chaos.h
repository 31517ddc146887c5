// Random events on a random fan, on a real image, held to the rules that unit/orders.c lists.
#pragma once

#include "support/master.h"

void chaos_run(enum bus bus, text board_name, uint32_t seed);
