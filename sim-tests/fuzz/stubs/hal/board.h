// Stands in for the pin map, so that the bridge's commands build for the host.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define F_CPU 16000000ul
#define PORT_B_IS_USART 0

enum pin { PIN_TSL, LINE_DRV_POWER, PIN_MODEM_RTS, PIN_MODEM_CD };

bool pin_read(enum pin pin);
#define pin_write(pin, level) ((void)(pin), (void)(level))
#define pin_make_input pin_write
