// Sends an image to a loader, over either bus.
#pragma once

#include <stdbool.h>

#include "proto/update.h"
#include "tools/fanwire/rtu.h"

struct transfer_image {
    const uint8_t *bytes;
    uint16_t length; // a multiple of UPDATE_LARGEST_PAGE
    uint16_t code;
};

// The way to one loader: a Modbus line, or else a bridge's console with LIN open.
struct transfer_port {
    uint8_t unit;
    const struct rtu_line *line;
    // Runs a console command. Returns what it printed before `ok`, or NULL after an error.
    const char *(*console)(const char *command);
    void (*pause)(double seconds);
    // Returns false to stop.
    bool (*show)(double share_done);
};

// Whether a loader is there; and then which images it takes.
bool transfer_greet(const struct transfer_port *port, uint16_t *code);
// Whether a message as long as a block gets through. It changes nothing.
bool transfer_carries_blocks(const struct transfer_port *port);
// Returns what went wrong, or NULL once the image has been checked and started.
const char *transfer_run(const struct transfer_port *port, const struct transfer_image *image);
