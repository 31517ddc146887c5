// The loader's end of its bus. A build has modbus.c or lin.c, and each provides these.
#pragma once

#include "firmware/loader/update.h"

// A message, its address or length, its function or service, its CRC, and a last frame's padding.
enum { BUS_MOST_BYTES = UPDATE_MOST_BYTES + 10 };

// Where a unit is reached that no image has told: at the board's factory settings.
struct boot_route bus_factory_route(void);
// Switches the transceiver on.
void bus_open(void);
// Serves one frame, or gives up on that soon. Returns whether it has replied to an update message.
bool bus_serve(void);
