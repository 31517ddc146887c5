// New values for registers, from the command line or a file, checked before any is written.
#pragma once

#include "tools/fanwire/table.h"

// IN_COUNTS is the register's own "rpm or 0.01 %".
enum written_unit { NO_UNIT, IN_RPM, IN_PERCENT, IN_COUNTS };

struct changes {
    uint8_t units[REGISTER_COUNT]; // each an enum written_unit
    bool is_given[REGISTER_COUNT];
    uint16_t values[REGISTER_COUNT];
};

// Takes a line `name = value`, as text_decode() has left it. Only names from `first` on are
// allowed. Returns what is wrong with it, or NULL.
const char *changes_take_line(struct changes *changes, char *line, uint8_t first);
// Names every wrong line and exits, if there is one. "-" is standard input.
void changes_read_file(struct changes *changes, const char *path);
