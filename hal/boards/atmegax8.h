// The pins and parts that nano and m168pa share, with the Arduino names. docs/wiring.md has the
// circuits.
#pragma once

#define PIN_DE PIN(D, 2)        // D2
#define PIN_PWM PIN(D, 3)       // D3, OC2B
#define PIN_DRV_POWER PIN(D, 4) // D4
#define PIN_LIN_EN PIN(D, 5)    // D5
#define PIN_FAULT PIN(D, 7)     // D7
#define PIN_TACH PIN(B, 0)      // D8, ICP1
#define PIN_DEV_TX PIN(B, 1)    // D9, OC1A
#define PIN_FACTORY PIN(B, 2)   // D10

#define PIN_TSL PIN(D, 6)      // D6
#define PIN_SELECT_0 PIN(B, 3) // D11
#define PIN_SELECT_1 PIN(B, 4) // D12
#define PIN_BUSY PIN(B, 5)     // D13, the LED

#define PIN_STEP PIN(B, 1)         // D9, OC1A
#define PIN_HW2 PIN(C, 2)          // A2
#define PIN_SWITCH PIN(C, 3)       // A3
#define PIN_PROBE PIN(C, 4)        // A4
#define PIN_DRIVER_RESET PIN(C, 5) // A5

#include "hal/boards/every_image.h"
