// The board of an Arduino sketch: a transceiver on the first serial port, wired as on nano or mega.
// With no PIN_PWM the tick is on Timer2, so millis() keeps Timer0.
#if defined(PIN_DE) || defined(PIN_RE) || defined(PIN_LIN_EN)
#error "The library is compiled apart from your sketch: move pins in its src/hal/boards/sketch.h"
#endif

#if defined(PORTL)
#define PIN_DE PIN(A, 0)     // D22
#define PIN_LIN_EN PIN(A, 2) // D24
#define PIN_RE PIN(A, 6)     // D28
#else
#define PIN_DE PIN(D, 2)     // D2
#define PIN_LIN_EN PIN(D, 5) // D5
#endif

#define PORT_A_SENDS_BREAKS
