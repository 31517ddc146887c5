// ATmega2560: Arduino Mega.
#define BOARD_CHIP atmega2560
#define BOARD_CLOCK_HZ 16000000
#define BOARD_BOOTLOADER wiring

#define PIN_PWM PIN(G, 5)       // D4, OC0B
#define PIN_DEV_TX PIN(D, 3)    // D18, TXD1
#define PIN_DE PIN(A, 0)        // D22
#define PIN_DRV_POWER PIN(A, 1) // D23
#define PIN_LIN_EN PIN(A, 2)    // D24
#define PIN_FAULT PIN(A, 4)     // D26
#define PIN_FACTORY PIN(A, 5)   // D27
#define PIN_RE PIN(A, 6)        // D28
#define PIN_TACH PIN(L, 1)      // D48, ICP5, wired to RXD1 (D19) too

#define PIN_TSL PIN(A, 3)      // D25
#define PIN_SELECT_0 PIN(B, 5) // D11
#define PIN_SELECT_1 PIN(B, 6) // D12
#define PIN_BUSY PIN(B, 7)     // D13, the LED

#define PIN_STEP PIN(L, 3)         // D46, OC5A
#define PIN_HW2 PIN(F, 2)          // A2
#define PIN_SWITCH PIN(F, 3)       // A3
#define PIN_PROBE PIN(F, 4)        // A4
#define PIN_DRIVER_RESET PIN(F, 5) // A5

#include "hal/boards/every_image.h"
