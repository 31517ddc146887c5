// What nano, m168pa, m324pa and mega have in common: the fan board's analogue inputs, and the
// second jobs that let one set of pins serve every image.
#pragma once

#define ADC_NTC 0
#define ADC_SUPPLY 1
#define ADC_CURRENT 2
#define ADC_INPUT 3

// The stepper
#define PIN_DIR PIN_TACH
#define PIN_DRIVER_OFF PIN_DRV_POWER
#define PIN_DRIVER_FAULT PIN_FACTORY
#define PIN_MODE_0 PIN_TSL
#define PIN_MODE_1 PIN_FAULT
#define PIN_MODE_2 PIN_DE
#define PIN_HW0 PIN_SELECT_0
#define PIN_HW1 PIN_SELECT_1

// The bridge's fieldbus modem
#define PIN_MODEM_RTS PIN_FAULT
#define PIN_MODEM_CD PIN_FACTORY

// fan-swan
#define PIN_HOST_FG PIN_SELECT_0
#define PIN_HOST_PWM PIN_SELECT_1
#define PIN_HOST_OUT PIN_STEP
#define PIN_PASS_TACH PIN_DE
