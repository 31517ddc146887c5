#include "firmware/stepper/stepper.h"
#include "hal/clock.h"
#include "hal/pwm.h"
#include "hal/steps.h"

// Steps are planned this far ahead, so that a slow pass of the loop leaves no gap.
#define LEAD_CYCLES 40000L
#define LEAST_LEAD_CYCLES 6000L

enum { FULL_SCALE_MA = 800 };

static uint32_t next_slice;

void driver_start(void)
{
    node.motion.slices_per_s_x16 = F_CPU * 16 / AMIS_SLICE_TICKS;
    pin_make_output(PIN_DRIVER_OFF, true);
    pin_make_output(PIN_DRIVER_RESET, false); // so that its place is known
    steps_open();
    pwm_open();
}

// The step mode is in the DRV8825's code: 1 for half steps, up to 4 for sixteenths.
static void set_pins(void)
{
    static uint16_t current_ma;
    uint16_t wanted_ma = amis_node_current_ma(&node);
    uint8_t code = node.motion.step_mode + 1;
    pin_make_output(PIN_MODE_0, code & 1);
    pin_make_output(PIN_MODE_1, code & 2);
    pin_make_output(PIN_MODE_2, code & 4);
    pin_make_output(PIN_DIR, node.motion.direction_pin);
    pin_write(PIN_DRIVER_OFF, !wanted_ma);
    // A DRV8825 stays off after too much current, until it is reset.
    bool resets = node.state == AMIS_SHUT_DOWN && node.senses.driver_fault;
    pin_write(PIN_DRIVER_RESET, !resets);
    if (resets && PIN_DRIVER_RESET.mask)
        amis_node_driver_was_reset(&node);
    if (wanted_ma != current_ma)
        pwm_set((uint16_t)((uint32_t)wanted_ma * PWM_FULL / FULL_SCALE_MA));
    else
        pwm_dither();
    current_ma = wanted_ma;
}

void driver_poll(void)
{
    struct amis_motion *motion = &node.motion;
    if (motion->order == AMIS_STOP_NOW)
        steps_flush();
    bool drained = steps_are_done();
    amis_motion_count(motion, steps_take_count());
    while (clock_reached(next_slice - LEAD_CYCLES)) {
        struct amis_run run = amis_motion_plan(motion, drained);
        // Should the loop ever fall behind, the motor pauses; it does not lose count.
        if (clock_reached(next_slice - LEAST_LEAD_CYCLES))
            next_slice = clock_cycles() + LEAST_LEAD_CYCLES;
        set_pins();
        if (run.count) {
            steps_queue((uint16_t)next_slice + run.first_ticks, run.period_ticks, run.count);
            drained = false;
        }
        next_slice += AMIS_SLICE_TICKS;
    }
    if (node.state == AMIS_ASLEEP)
        set_pins();
}
