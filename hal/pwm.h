// PWM from an 8-bit timer. 25 kHz has only 80 steps at 16 MHz, so the duty is dithered.
#pragma once

#include <stdint.h>

#include "hal/linkage.h"

C_LINKAGE_BEGIN

#define PWM_FULL UINT16_MAX

// Until this call the pin floats, and the wire's pull-up asks for full speed.
void pwm_open(void);
// 0 and PWM_FULL are steady levels. Takes effect within a period or two.
void pwm_set(uint16_t duty);
// Call every millisecond: it moves between the two nearest steps so that the mean is right.
void pwm_dither(void);

C_LINKAGE_END
