// Our two diagnostic services, which read and write the fan's registers.
#pragma once

#include "proto/lin/node.h"
#include "proto/lin/transport.h"

// Makes a request of one frame, for one register, into its reply.
void lin_registers_serve_frame(const struct lin_node *node, uint8_t *frame);
// The same for a message, which may be for several.
void lin_registers_serve_message(struct lin_transport *transport);

// The settings among these that have been written since the last call, even to the same value.
enum { LIN_WROTE_NAD = 1, LIN_WROTE_COMMAND_PID = 2, LIN_WROTE_STATUS_PID = 4, LIN_WROTE_ALL = 7 };
uint8_t lin_registers_take_written(void);
