// The node's side of the LIN frames: what each one means, and what each reply holds.
#pragma once

#include "proto/amis/node.h"

C_LINKAGE_BEGIN

enum amis_reply {
    AMIS_REPLY_ACTUAL_POS = AMIS_GET_ACTUAL_POS,
    AMIS_REPLY_FULL_STATUS = AMIS_GET_FULL_STATUS,
    AMIS_REPLY_OTP = AMIS_GET_OTP,
    AMIS_REPLY_STATUS = AMIS_GET_STATUS,
    AMIS_REPLY_POSITIONS, // GetFullStatus's second
    AMIS_NO_REPLY,
};

// The pointer of a frame on 0x3C.
enum { AMIS_MASTER_REQUEST = AMIS_POINTERS };

// Acts on a frame that came under this pointer's identifier. `pids` has one for each pointer,
// and an assignment changes them. Returns what a 0x3D header that comes next must get.
enum amis_reply amis_frame_received(struct amis_node *node, uint8_t pointer, const uint8_t *data,
                                    uint8_t *pids);
// Fills in eight bytes.
void amis_reply_make(const struct amis_node *node, enum amis_reply reply, uint8_t *data);
// Whether an AMIS_REPLY_STATUS that was made earlier would come out the same now.
bool amis_status_is_current(const struct amis_node *node, const uint8_t *data);
// Call once these bytes have gone out whole. Returns the reply that follows, if any.
enum amis_reply amis_reply_sent(struct amis_node *node, enum amis_reply reply, const uint8_t *data);

C_LINKAGE_END
