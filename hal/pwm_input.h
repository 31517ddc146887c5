// The duty of the PWM on PIN_HOST_PWM, from the times of its edges, whatever its voltages.
// It takes Timer1's compare unit A, and the pin-change flag of the pin's port.
#pragma once

#include "hal/board.h"

C_LINKAGE_BEGIN

enum { PWM_INPUT_FULL = 1024, PWM_INPUT_UNTIMED = 2 * PWM_INPUT_FULL };

// After clock_start(). A host is open drain, so this pulls the pin up.
void pwm_input_start(void);
// Waits for half a millisecond at most. A pin that has not moved since the last call gives 0 or
// PWM_INPUT_FULL. PWM under 4 kHz may give PWM_INPUT_UNTIMED, and so does a call before the start.
uint16_t pwm_input_read(void);

C_LINKAGE_END
