// Follows who has a pseudo-terminal open, and what Linux would do with a serial adapter's DTR:
// it rises at an open, and falls at the last close if the settings have HUPCL.
#pragma once

#include "rig/rig.h"

// `slave` is our own descriptor for `device`, which does not count as a client.
struct pty_clients *pty_clients_watch(struct rig *rig, const char *device, int32_t slave);
bool pty_clients_any(struct pty_clients *clients);
// True once after each rise.
bool pty_clients_raised_dtr(struct pty_clients *clients);
