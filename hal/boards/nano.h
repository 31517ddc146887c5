// ATmega328P: Arduino Nano, Uno and Pro Mini, or the bare chip.
#define BOARD_CHIP atmega328p
#define BOARD_CLOCK_HZ 16000000
#define BOARD_BOOTLOADER optiboot

#include "hal/boards/atmegax8.h"
