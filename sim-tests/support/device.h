// The simulator behind a serial device, for tests of programs that open one. It runs in real time,
// so a test waits on conditions, and a slow machine only makes it slower.
#pragma once

#include "support/shell.h"

// Runs fanwire-sim with these arguments and --pty, in place of any that runs. Its messages go to
// the scratch file "log". The end of the test stops it.
void device_start(text arguments);
void device_stop(void);
text device_path(void);
