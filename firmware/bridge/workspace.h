// The bridge's one large buffer. A Nano has RAM for only one, so its users take turns: the console
// until a command has taken its arguments, and then that command.
#pragma once

#include "firmware/bridge/exchange.h"
#include "firmware/bridge/lin_listen.h"
#include "firmware/bridge/pa_packets.h"

// Room for `pa send` with 256 bytes.
enum { CONSOLE_LINE_SIZE = 800 };

extern union workspace {
    char line[CONSOLE_LINE_SIZE];
    struct {
        // Arguments may be decoded into these as they are taken: each is shorter than its text.
        uint8_t bytes[EXCHANGE_MOST_BYTES];
        struct pa_packet packets[PA_MOST_PACKETS];
    };
    struct lin_listener listener;
} workspace;
