// Including this tells Arduino to use the library. Then include its parts by their paths, as the
// examples do. They take Timer1, Timer2 and the first USART, so a sketch cannot use Serial, tone(),
// Servo or analogWrite() on those timers' pins. hal/boards/sketch.h has the transceiver's pins.
// A table that you hand to the library is an ordinary array in RAM: do not mark it PROGMEM.
#pragma once
