// Brings changes to the fan, and makes sure of them.
#pragma once

#include "tools/fanwire/changes.h"

// Writes the settings that differ, those of the buses last, and then any control registers. It
// waits until the settings are saved, and reads them back. If the fan refuses one, the others are
// put back and the tool exits. Returns how many settings differed.
uint8_t store_changes(const struct changes *changes);
