// The files that a run depends on, so that it writes over none of them.
#pragma once

#include "rig/rig.h"

// `role` goes into the error, as in "the image".
void files_keep(struct rig *rig, const char *path, const char *role);
// Fails the rig if `path` leads to a kept file, by whatever name. `option` is what gave the path.
bool files_may_write(struct rig *rig, const char *path, const char *option);
