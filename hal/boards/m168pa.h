// A bare ATmega168PA, wired as a Nano is.
#define BOARD_CHIP atmega168pa
#define BOARD_CLOCK_HZ 8000000

#include "hal/boards/atmegax8.h"
