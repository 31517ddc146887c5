// `lin listen`: prints each frame on the wire. It provides lin_monitor_saw().
#pragma once

#include "proto/lin/monitor.h"

// A line takes longer to print than its frame does to pass, so frames wait in a queue.
enum { LIN_LISTEN_QUEUE = 36 };

struct lin_listener {
    struct lin_monitor monitor;
    struct lin_sighting queue[LIN_LISTEN_QUEUE];
    uint8_t first, count;
    uint16_t dropped;
    bool skip_edge;
};

// Returns when a key is pressed.
void lin_listen(void);
void lin_listen_poll(void);
