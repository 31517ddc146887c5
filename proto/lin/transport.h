// A LIN slave's transport layer: requests and replies that take more than one frame.
#pragma once

#include "proto/lin/diagnostic.h"

C_LINKAGE_BEGIN

// A service and eight registers, each with its address and its value.
enum { LIN_MOST_MESSAGE_BYTES = 33 };

enum lin_transport_state { LIN_TRANSPORT_IDLE, LIN_TRANSPORT_RECEIVING, LIN_TRANSPORT_SENDING };

// Zero it to begin. To give a message up, as after a second with no frame, make it IDLE.
struct lin_transport {
    uint8_t state;
    uint8_t nad;    // that the request came to
    uint8_t number; // of the last frame
    uint16_t done;
    uint16_t length; // a request's may be more than `message` holds
    uint8_t message[LIN_MOST_MESSAGE_BYTES];
};

// Takes a master request that is for this node. True when `message` has become a whole request.
bool lin_transport_receive(struct lin_transport *transport, const uint8_t *frame);
// The first `length` bytes of `message` are now the reply.
void lin_transport_reply(struct lin_transport *transport, uint8_t length);
// Call while it is SENDING.
void lin_transport_next_frame(struct lin_transport *transport, uint8_t nad, uint8_t *frame);

C_LINKAGE_END
