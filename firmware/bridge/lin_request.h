// A diagnostic request to a LIN node, and the wait for its reply.
#pragma once

#include "firmware/bridge/lin_bus.h"
#include "proto/lin/diagnostic.h"

// LIN's P2: a node may take 50 ms over a request, and a master waits up to 500.
enum { LIN_LEAST_WAIT_MS = 50, LIN_MOST_WAIT_MS = 500 };
enum { LIN_MOST_PARAMETERS = LIN_MOST_BYTES - LIN_AT_PARAMETERS }; // in a single frame

// The reply, or the first frame of a long one.
#define LIN_REPLY lin_master_data(&lin_master)
#define LIN_REPLY_PARAMETERS (LIN_REPLY + LIN_AT_PARAMETERS)

// A reply from another node is passed over, and one that says "later" begins a longer wait.
enum lin_outcome lin_ask(uint8_t nad, uint8_t service, const uint8_t *parameters, uint8_t count,
                         uint16_t wait_ms);
// Fails with the cause, unless the reply agrees to this service.
void lin_check_agreement(uint8_t service);
_Noreturn void lin_fail_unfitting(void);
// Fails with the cause, unless the node agrees. A functional request has no reply.
void lin_request(uint8_t nad, uint8_t service, const uint8_t *parameters, uint8_t count);
// Prints the reply, a frame to a line, and fetches the rest of a long one.
void lin_say_reply(void);
