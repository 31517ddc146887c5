// A small fan board: an ATmega88PA with PWM, a tach and one transceiver, on the pins of nano.
#define BOARD_CHIP atmega88pa
#define BOARD_CLOCK_HZ 8000000

#define PIN_PWM PIN(D, 3)
#define PIN_TACH PIN(B, 0)
#define PIN_DE PIN(D, 2)
#define PIN_LIN_EN PIN(D, 5)
