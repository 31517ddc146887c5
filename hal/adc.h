// The ADC against AVCC, polled. A conversion takes about 110 us.
#pragma once

#include <stdint.h>

#include "hal/linkage.h"

C_LINKAGE_BEGIN

// `inputs` is a mask of the pins that are analogue only.
void adc_open(uint16_t inputs);
void adc_start(uint8_t input);
// 0 to 1023, from the last conversion that has finished.
uint16_t adc_result(void);

C_LINKAGE_END
