#include "firmware/core/swings.h"

#include "firmware/core/arithmetic.h"

// Each swing leaves a third of the nerve. Each change that ends in calm, with no overshoot, takes
// a sixteenth off the caution.
enum { LEAST_NERVE = 20, CALM_STEPS = 8000 / STEP_MS };
// An overshoot and its rebound are not yet hunting.
enum { FORGIVEN_CROSSINGS = 2 };

bool swings_watch(struct swings *swings, uint16_t target_rpm, uint16_t rpm, bool afresh)
{
    uint16_t band_rpm = target_rpm / 64;
    bool above = rpm > target_rpm;

    // A start, a new target or a new load makes an error, and that is no swing.
    if (afresh || distance(target_rpm, swings->anchor_rpm) > 2 * band_rpm ||
        swings->calm_steps == CALM_STEPS) {
        swings->anchor_rpm = target_rpm;
        swings->above = above;
        swings->crossings = 0;
    }
    if (distance(rpm, target_rpm) <= band_rpm) {
        if (swings->calm_steps < CALM_STEPS && ++swings->calm_steps == CALM_STEPS &&
            !swings->crossings)
            swings->caution -= swings->caution / 16;
        return false;
    }
    swings->calm_steps = 0;
    if (above == swings->above)
        return false;
    swings->above = above;

    if (swings->crossings < FORGIVEN_CROSSINGS) {
        swings->crossings++;
        return false;
    }
    uint8_t nerve = swings_nerve(swings);
    if (nerve == LEAST_NERVE)
        return !above;
    swings->caution = FULL_NERVE - (nerve > 3 * LEAST_NERVE ? nerve / 3 : LEAST_NERVE);
    return false;
}
