// fanwire-sim's command line.
#pragma once

#include "rig/rig.h"

struct option_list {
    const char **items;
    size_t count;
};

struct options {
    const char *image, *board;
    const char *time, *vcd, *trace, *replay_start, *eeprom, *gdb, *pty, *pace;
    struct option_list replays, sets, attachments, bootloaders;
    bool pty_reset, pty_strict, stdio, stop_on_error, help, version;
};

bool options_parse(struct rig *rig, int32_t count, char **arguments, struct options *options);
void options_print_help(void);
