// An image for an update, from its Intel HEX file.
#pragma once

#include "tools/fanwire/transfer.h"

struct hex_image {
    struct transfer_image flash;
    // From its label.
    char name[24], board[256], chip[24];
    uint32_t clock_hz, given_serial;
};

// Exits with the cause unless the file is an image that a loader can take.
struct hex_image hex_image_read(const char *path);
