// An AMIS-30621's main control: its registers, flags and priority encoder.
#pragma once

#include "proto/amis/motion.h"

C_LINKAGE_BEGIN

// The columns of Table 21. The order matters: states are compared with >=.
enum amis_state {
    AMIS_STOPPED,
    AMIS_GOING,
    AMIS_IN_DUAL,
    AMIS_SOFT_STOPPING,
    AMIS_HARD_STOPPING,
    AMIS_SHUT_DOWN,
    AMIS_ASLEEP, // for good: waking is a power-on
};

// Its rows. Those from AMIS_ON_SLEEP on are conditions, which amis_node_poll() looks at.
enum amis_event {
    AMIS_ON_GET_OTP,
    AMIS_ON_STATUS_READ,
    AMIS_ON_RESET_TO_DEFAULT,
    AMIS_ON_SET_MOTOR_PARAM,
    AMIS_ON_RESET_POSITION,
    AMIS_ON_SET_POSITION,
    AMIS_ON_GOTO_SECURE,
    AMIS_ON_DUAL_POSITION,
    AMIS_ON_HARD_STOP,
    AMIS_ON_SOFT_STOP,
    AMIS_ON_SLEEP,
    AMIS_ON_ELECTRICAL,
    AMIS_ON_THERMAL,
    AMIS_ON_FINISHED,
    AMIS_EVENTS
};

// What the hardware finds. Keep it up to date.
struct amis_senses {
    uint8_t pins; // HW2, HW1 and HW0, where OTP byte 2 has them
    uint8_t tinfo;
    bool address_lost; // HW2 floats
    bool switch_closed;
    bool low_supply; // from falling under UV2 until back over UV1
    bool driver_fault;
};

struct amis_node {
    struct amis_senses senses;
    struct amis_motion motion;
    uint8_t otp[AMIS_OTP_BYTES]; // as burnt; store it when `otp_changed`
    bool otp_changed;
    uint8_t active_otp[AMIS_OTP_BYTES];

    uint8_t state;
    struct amis_params params, dual_params;
    uint16_t tag_position, dual_second;
    bool in_second_motion;
    uint8_t status, coil_flags, lin_errors;
    bool sleep_wanted, just_stopped;
    bool bus_lost; // keep it up to date
};

// Power-on. `senses`, `otp`, the motion's clock and its driver's place are kept.
void amis_node_reset(struct amis_node *node);
// `parameters` are the command's bytes after its address.
void amis_node_event(struct amis_node *node, enum amis_event event, const uint8_t *parameters);
// Call about every millisecond.
void amis_node_poll(struct amis_node *node);

// The driver has been reset, which may have moved the rotor.
void amis_node_driver_was_reset(struct amis_node *node);
// An enum amis_trend. It is AMIS_STILL only in a state that takes the commands of a motor at rest.
uint8_t amis_node_trend(const struct amis_node *node);

void amis_node_burn(struct amis_node *node, uint8_t index, uint8_t bits);
// Clears those of the flags that the master has just read whose cause is gone.
void amis_node_clear_flags(struct amis_node *node, uint8_t status, uint8_t coil_flags);
uint8_t amis_node_address(const struct amis_node *node);
// 0 while the bridges are off.
uint16_t amis_node_current_ma(const struct amis_node *node);

C_LINKAGE_END
