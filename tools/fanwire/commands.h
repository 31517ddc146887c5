// The commands. Each checks its arguments before it opens the port, and exits if it fails.
#pragma once

#include "tools/fanwire/options.h"

void command_status(const struct options *options); // status.c
void command_watch(const struct options *options);  // watch.c
void command_tune(const struct options *options);   // tune.c
void command_scan(const struct options *options);   // scan.c
void command_update(const struct options *options); // update.c

// address.c
void command_address(const struct options *options);
void command_show(const struct options *options);

// registers.c
void command_speed(const struct options *options);
void command_get(const struct options *options);
void command_set(const struct options *options);
void command_dump(const struct options *options);
void command_load(const struct options *options);
void command_names(const struct options *options);
