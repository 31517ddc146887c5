// hal/eeprom.h on the host. A write takes no time.
#pragma once

#include "hal/eeprom.h"

extern uint8_t eeprom[1024];
