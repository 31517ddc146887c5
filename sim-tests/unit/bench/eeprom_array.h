// hal/eeprom.h on the host. A write takes no time.
#pragma once

#include "hal/eeprom.h"

// Only the fan's ring of settings (docs/settings.md), so that ASan sees any access beyond it.
enum { RING_SLOT_BYTES = 128, RING_SLOTS = 6 };
extern uint8_t eeprom[RING_SLOTS * RING_SLOT_BYTES];
