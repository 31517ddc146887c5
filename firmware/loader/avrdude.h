// As much of STK500's first version as `avrdude -c arduino` needs to write and read the flash.
#pragma once

#include "firmware/loader/image.h"

#define AVRDUDE_BAUD 57600

// Returns when avrdude has finished or fallen silent, and at once if anything else speaks.
void avrdude_serve(void);
