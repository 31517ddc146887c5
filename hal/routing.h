// Which peripheral serves each of the board's pins. tools/board has checked that one does.
#pragma once

// In this file a pin is a number, so that #if can compare it.
#pragma push_macro("PIN")
#pragma push_macro("NO_PIN")
#undef PIN
#undef NO_PIN
#define PIN(port, bit) (PORT_NUMBER_##port * 8 + (bit))
#define NO_PIN 0
#define PORT_NUMBER_A 1
#define PORT_NUMBER_B 2
#define PORT_NUMBER_C 3
#define PORT_NUMBER_D 4
#define PORT_NUMBER_E 5
#define PORT_NUMBER_F 6
#define PORT_NUMBER_G 7
#define PORT_NUMBER_H 8
#define PORT_NUMBER_J 9
#define PORT_NUMBER_K 10
#define PORT_NUMBER_L 11

// The tick takes the 8-bit timer that the PWM leaves. With no PWM that is Timer2, so an Arduino
// sketch keeps millis().
#if PIN_PWM == CHIP_OC2A || PIN_PWM == CHIP_OC2B
#define PWM_TIMER 2
#define TICK_TIMER 0
#else
#define PWM_TIMER 0
#define TICK_TIMER 2
#endif

#if PIN_PWM == CHIP_OC0A || PIN_PWM == CHIP_OC2A
#define PWM_UNIT A
#define PWM_UNIT_IS_A 1
#else
#define PWM_UNIT B
#define PWM_UNIT_IS_A 0
#endif

#undef PIN_DEV_RX
#define PORT_B_IS_USART 0
#define PIN_DEV_RX CHIP_ICP1
#ifdef CHIP_TXD1
#if PIN_DEV_TX == CHIP_TXD1
#undef PORT_B_IS_USART
#undef PIN_DEV_RX
#define PORT_B_IS_USART 1
#define PIN_DEV_RX CHIP_RXD1
#endif
#endif

// fan-swan's host is on PB0 to PB7.
#if CHIP_PIN_CHANGE_0 == PIN(B, 0)
#define HOST_PIN_CHANGE_GROUP 0
#else
#define HOST_PIN_CHANGE_GROUP 1
#endif

#pragma pop_macro("NO_PIN")
#pragma pop_macro("PIN")
