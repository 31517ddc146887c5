// Intel HEX files, for bootloaders and EEPROM contents.
#pragma once

#include <stdio.h>

#include "rig/rig.h"

struct hex_memory {
    const char *name; // for the error: "an address beyond NAME"
    uint8_t *bytes;
    uint32_t size;
    uint32_t start, end; // results: the first address filled, and the one past the last
};

// Whether the text begins as a record does.
bool hex_begins(const char *text);
// Leaves alone the bytes that the file does not name.
bool hex_read(struct rig *rig, const char *path, FILE *file, struct hex_memory *memory);
// Writes from address 0, laid out as avrdude does. `size` is a multiple of 32, up to 64 KiB.
// Errors are left in `file`.
void hex_write(FILE *file, const uint8_t *bytes, size_t size);
