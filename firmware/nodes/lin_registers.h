// Our two diagnostic services, which read and write the fan's registers.
#pragma once

#include "proto/lin/node.h"
#include "proto/lin/transport.h"

// Makes a request of one frame, for one register, into its reply.
void lin_registers_serve_frame(const struct lin_node *node, uint8_t *frame);
// The same for a message, which may be for several.
void lin_registers_serve_message(struct lin_transport *transport);
