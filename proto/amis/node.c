#include "proto/amis/node.h"

#include <string.h>

enum { TINFO_NORMAL, TINFO_COLD, TINFO_HOT, TINFO_SHUT_DOWN };

// The datasheet's <HS>.
enum { ELECTRICAL = AMIS_UV2 | AMIS_ELDEF | AMIS_VDD_RESET };

enum action {
    IGNORE,
    REFRESH,  // the OTP bits that have been burnt become active
    RESUME,   // if the flags allow it
    DEFAULTS, // OTP to RAM
    PARAMS,   // to RAM
    ZERO,     // ActPos and TagPos
    AIM,      // at the command's position
    SECURE,   // aim at SecPos, if it is enabled
    DUAL,     // begin that sequence
    HALT,     // hard stop, with a step loss
    SLOW,     // soft stop
    DOZE,     // note 27
    RETREAT,  // aim at SecPos, or else stop softly
    SLEEP,
    SHUT,
    ARRIVE,
    NEXT_LEG, // of a dual positioning
    REST,     // TagPos = ActPos
};

// Table 21. GetActualPos has no row: it is answered in every state, and changes nothing.
// clang-format off
static const FLASH uint8_t priority_encoder[AMIS_EVENTS][AMIS_ASLEEP] = {
    //                            Stopped   GotoPos   Dual      SoftStop  HardStop  ShutDown
    [AMIS_ON_GET_OTP]          = {REFRESH,  REFRESH,  REFRESH,  REFRESH,  REFRESH,  REFRESH},
    [AMIS_ON_STATUS_READ]      = {IGNORE,   IGNORE,   IGNORE,   IGNORE,   IGNORE,   RESUME},
    [AMIS_ON_RESET_TO_DEFAULT] = {DEFAULTS, DEFAULTS, DEFAULTS, DEFAULTS, DEFAULTS, DEFAULTS},
    [AMIS_ON_SET_MOTOR_PARAM]  = {PARAMS,   PARAMS,   PARAMS,   PARAMS,   PARAMS,   PARAMS},
    [AMIS_ON_RESET_POSITION]   = {ZERO,     IGNORE,   IGNORE,   IGNORE,   IGNORE,   ZERO},
    [AMIS_ON_SET_POSITION]     = {AIM,      AIM,      AIM,      IGNORE,   IGNORE,   IGNORE},
    [AMIS_ON_GOTO_SECURE]      = {SECURE,   SECURE,   SECURE,   IGNORE,   IGNORE,   IGNORE},
    [AMIS_ON_DUAL_POSITION]    = {DUAL,     IGNORE,   IGNORE,   IGNORE,   IGNORE,   IGNORE},
    [AMIS_ON_HARD_STOP]        = {IGNORE,   HALT,     HALT,     HALT,     IGNORE,   IGNORE},
    [AMIS_ON_SOFT_STOP]        = {IGNORE,   SLOW,     IGNORE,   IGNORE,   IGNORE,   IGNORE},
    [AMIS_ON_SLEEP]            = {DOZE,     RETREAT,  SECURE,   IGNORE,   IGNORE,   SLEEP},
    [AMIS_ON_ELECTRICAL]       = {SHUT,     HALT,     HALT,     HALT,     IGNORE,   IGNORE},
    [AMIS_ON_THERMAL]          = {SHUT,     SLOW,     SLOW,     IGNORE,   IGNORE,   IGNORE},
    [AMIS_ON_FINISHED]         = {IGNORE,   ARRIVE,   NEXT_LEG, REST,     REST,     IGNORE},
};
// clang-format on

// The table leads no event that lacks parameters to a step that reads them.
// NOLINTBEGIN(clang-analyzer-core.NullDereference, clang-analyzer-core.NonNullParamChecker)
static uint16_t word_at(const uint8_t *bytes)
{
    return (uint16_t)((uint16_t)bytes[0] << 8 | bytes[1]);
}

static void refresh_otp(struct amis_node *node)
{
    memcpy(node->active_otp, node->otp, sizeof node->otp);
    node->active_otp[1] |= 0x80;
    node->active_otp[AMIS_OTP_LOCKS] |= AMIS_LOCKBT;
}

// A dual positioning has parameters of its own, all but the step mode.
static void apply_params(struct amis_node *node)
{
    struct amis_params *dual = &node->dual_params;
    dual->mode = (dual->mode & AMIS_ACC_SHAPE) | (node->params.mode & AMIS_STEP_MODE);
    amis_motion_configure(&node->motion, node->state == AMIS_IN_DUAL ? dual : &node->params);
}

static void load_defaults(struct amis_node *node)
{
    refresh_otp(node);
    memcpy(&node->params, node->active_otp + AMIS_OTP_PARAMS, sizeof node->params);
    node->params.mode &= AMIS_STEP_MODE;
    apply_params(node);
}

static void enter(struct amis_node *node, enum amis_state state)
{
    node->state = state;
    node->motion.order = state == AMIS_GOING || state == AMIS_IN_DUAL ? AMIS_GO
                         : state == AMIS_SOFT_STOPPING                ? AMIS_SLOW_TO_A_STOP
                                                                      : AMIS_STOP_NOW;
    // Stopping softly keeps the acceleration that it had.
    if (state != AMIS_SOFT_STOPPING)
        apply_params(node);
}

// Note 32: after a step loss there is no position to aim from.
static bool aim(struct amis_node *node, uint16_t position)
{
    if (node->status & AMIS_STEP_LOSS)
        return false;
    node->tag_position = position;
    if (node->state != AMIS_IN_DUAL)
        node->motion.target = position;
    if (node->state == AMIS_STOPPED && !amis_motion_is_at(&node->motion, position))
        enter(node, AMIS_GOING);
    return true;
}

static bool aim_at_secure_position(struct amis_node *node)
{
    uint16_t position = amis_secure_position(&node->params);
    return position != AMIS_NO_SECURE_POSITION && aim(node, position);
}

static void begin_dual(struct amis_node *node, const uint8_t *parameters)
{
    uint16_t secure = amis_secure_position(&node->params);
    node->tag_position = secure == AMIS_NO_SECURE_POSITION ? 0 : secure;
    node->dual_params = node->params;
    node->dual_params.speeds = parameters[0];
    node->motion.target = word_at(parameters + 1);
    node->dual_second = word_at(parameters + 3);
    node->in_second_motion = false;
    enter(node, AMIS_IN_DUAL);
}

static void next_leg(struct amis_node *node)
{
    if (node->in_second_motion) {
        amis_motion_zero(&node->motion);
        enter(node, AMIS_STOPPED);
        return;
    }
    node->in_second_motion = true;
    node->dual_params.mode |= AMIS_ACC_SHAPE;
    node->motion.target = node->dual_second;
    apply_params(node);
}

static void stand(struct amis_node *node, enum amis_state state)
{
    node->tag_position = node->motion.position;
    enter(node, state);
}

static void doze(struct amis_node *node)
{
    if (!node->just_stopped)
        aim_at_secure_position(node);
    if (node->state == AMIS_STOPPED)
        enter(node, AMIS_ASLEEP);
}

void amis_node_event(struct amis_node *node, enum amis_event event, const uint8_t *parameters)
{
    switch (node->state == AMIS_ASLEEP ? IGNORE : priority_encoder[event][node->state]) {
    case REFRESH:
        refresh_otp(node);
        break;
    case RESUME:
        if (!(node->status & (ELECTRICAL | AMIS_TSD)))
            enter(node, AMIS_STOPPED);
        break;
    case DEFAULTS:
        load_defaults(node);
        break;
    case PARAMS:
        memcpy(&node->params, parameters, sizeof node->params);
        apply_params(node);
        break;
    case ZERO:
        amis_motion_zero(&node->motion);
        node->tag_position = 0;
        break;
    case AIM:
        aim(node, word_at(parameters));
        break;
    case SECURE:
        aim_at_secure_position(node);
        break;
    case DUAL:
        begin_dual(node, parameters);
        break;
    case HALT:
        node->status |= AMIS_STEP_LOSS;
        enter(node, AMIS_HARD_STOPPING);
        break;
    case RETREAT:
        if (!aim_at_secure_position(node))
            enter(node, AMIS_SOFT_STOPPING);
        break;
    case SLOW:
        enter(node, AMIS_SOFT_STOPPING);
        break;
    case DOZE:
        doze(node);
        break;
    case SLEEP:
        enter(node, AMIS_ASLEEP);
        break;
    case SHUT:
        stand(node, AMIS_SHUT_DOWN);
        break;
    case ARRIVE:
        enter(node, AMIS_STOPPED);
        break;
    case NEXT_LEG:
        next_leg(node);
        break;
    case REST:
        node->just_stopped = true;
        stand(node, AMIS_STOPPED);
        break;
    default:
        break;
    }
}
// NOLINTEND(clang-analyzer-core.NullDereference, clang-analyzer-core.NonNullParamChecker)

static uint8_t present_faults(const struct amis_senses *senses)
{
    return (senses->low_supply ? AMIS_UV2 : 0) | (senses->driver_fault ? AMIS_ELDEF : 0) |
           (senses->tinfo >= TINFO_HOT ? AMIS_TW : 0) |
           (senses->tinfo == TINFO_SHUT_DOWN ? AMIS_TSD : 0);
}

// Note 31 gives the order: a fault or sleep comes before a target that is still to be reached.
void amis_node_poll(struct amis_node *node)
{
    const struct amis_motion *motion = &node->motion;
    node->status =
        (node->status & (uint8_t)~AMIS_TINFO) | node->senses.tinfo | present_faults(&node->senses);
    if (node->senses.driver_fault)
        node->coil_flags = AMIS_OVC1 | AMIS_OVC2; // the driver does not say which

    if (motion->phase == AMIS_RESTING &&
        (motion->order != AMIS_GO || amis_motion_is_at(motion, motion->target)))
        amis_node_event(node, AMIS_ON_FINISHED, NULL);
    if (node->status & ELECTRICAL)
        amis_node_event(node, AMIS_ON_ELECTRICAL, NULL);
    if (node->status & AMIS_TSD)
        amis_node_event(node, AMIS_ON_THERMAL, NULL);
    if (node->sleep_wanted || node->bus_lost || node->senses.address_lost)
        amis_node_event(node, AMIS_ON_SLEEP, NULL);
    node->just_stopped = false;

    if (node->state == AMIS_STOPPED && !amis_motion_is_at(motion, node->tag_position)) {
        node->motion.target = node->tag_position;
        enter(node, AMIS_GOING);
    }
}

void amis_node_reset(struct amis_node *node)
{
    node->motion = (struct amis_motion){.slices_per_s_x16 = node->motion.slices_per_s_x16,
                                        .driver_place = node->motion.driver_place};
    node->status = AMIS_VDD_RESET | AMIS_STEP_LOSS;
    node->coil_flags = node->lin_errors = 0;
    node->sleep_wanted = node->bus_lost = false;
    load_defaults(node);
    stand(node, AMIS_SHUT_DOWN);
}

void amis_node_driver_was_reset(struct amis_node *node)
{
    if (node->motion.driver_place % AMIS_DRIVER_CYCLE)
        node->status |= AMIS_STEP_LOSS;
    node->motion.driver_place = 0;
}

uint8_t amis_node_trend(const struct amis_node *node)
{
    const struct amis_motion *motion = &node->motion;
    if (motion->trend != AMIS_STILL || node->state == AMIS_STOPPED || node->state >= AMIS_SHUT_DOWN)
        return motion->trend;
    return (motion->phase == AMIS_STEPPING ? AMIS_SPEEDING_UP : AMIS_SLOWING) |
           (motion->stride < 0 ? AMIS_BACKWARDS : 0);
}

void amis_node_burn(struct amis_node *node, uint8_t index, uint8_t bits)
{
    // LOCKBT guards the first two from the factory, and the address pins are only read there.
    static const FLASH uint8_t burnable[AMIS_OTP_BYTES] = {
        0, 0, (uint8_t)~AMIS_OTP_PINS, 0xFF, 0xFF, 0xFF, 0xFF, AMIS_STEP_MODE | AMIS_LOCKBG};
    bits &= burnable[index] & (uint8_t)~node->otp[index];
    if (!bits || node->active_otp[AMIS_OTP_LOCKS] & AMIS_LOCKBG)
        return;
    node->otp[index] |= bits;
    node->otp_changed = true;
}

void amis_node_clear_flags(struct amis_node *node, uint8_t status, uint8_t coil_flags)
{
    uint8_t lasting = AMIS_TINFO | present_faults(&node->senses);
    if (node->senses.tinfo != TINFO_NORMAL)
        lasting |= AMIS_TW | AMIS_TSD;
    if (node->senses.low_supply)
        lasting |= AMIS_STEP_LOSS;
    node->status &= (uint8_t)~status | lasting;
    if (!node->senses.driver_fault)
        node->coil_flags &= (uint8_t)~coil_flags;
    amis_node_event(node, AMIS_ON_STATUS_READ, NULL);
}

uint8_t amis_node_address(const struct amis_node *node)
{
    return amis_address_of(node->active_otp[AMIS_OTP_ADDRESS] | node->senses.pins);
}

uint16_t amis_node_current_ma(const struct amis_node *node)
{
    if (node->state >= AMIS_SHUT_DOWN)
        return 0;
    uint8_t currents = node->params.currents;
    return amis_current_ma(node->state == AMIS_STOPPED ? currents : currents >> 4);
}
