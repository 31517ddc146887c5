// A bare ATmega324PA. Port C is left to JTAG.
#define BOARD_CHIP atmega324pa
#define BOARD_CLOCK_HZ 16000000

#define PIN_DEV_TX PIN(D, 3) // TXD1
#define PIN_DE PIN(D, 4)
#define PIN_TACH PIN(D, 6) // ICP1, wired to RXD1 too
#define PIN_DRV_POWER PIN(D, 7)
#define PIN_LIN_EN PIN(B, 0)
#define PIN_FAULT PIN(B, 2)
#define PIN_FACTORY PIN(B, 3)
#define PIN_PWM PIN(B, 4) // OC0B, since OC2B shares its pin with ICP1

#define PIN_TSL PIN(B, 1)
#define PIN_SELECT_0 PIN(B, 5)
#define PIN_SELECT_1 PIN(B, 6)
#define PIN_BUSY PIN(B, 7)

#define PIN_STEP PIN(D, 5) // OC1A
#define PIN_HW2 PIN(A, 2)
#define PIN_SWITCH PIN(A, 3)
#define PIN_PROBE PIN(A, 4)
#define PIN_DRIVER_RESET PIN(A, 5)

#include "hal/boards/every_image.h"
