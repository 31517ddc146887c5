// The SWAN slave's frames. At 400000 baud there are 80 cycles between one field and the next,
// so a frame is taken in one go, by straight-line code.
// It provides wire_woke(), which is the way in.
#pragma once

// Call after wire_set_rate(), during the activation's headers, with interrupts off.
void frames_start(void);
