// A firmware ELF file: its flash contents, and what it says about itself.
#pragma once

#include "rig/rig.h"

struct image {
    const char *path;
    const char *chip; // from avr-libc's device note; NULL without one
    uint8_t *flash;
    uint32_t flash_start, flash_size; // the first address used, and the one past the last
    uint16_t ram_end;                 // first address past the static data; 0 if stripped

    // From the .fanwire section, which only our images have.
    const char *board, *name, *description;
    uint32_t clock_hz;
};

struct image *image_load(struct rig *rig, const char *path);
// An Intel HEX file, which has only flash contents.
struct image *image_load_hex(struct rig *rig, const char *path);
