// Joins port A to the outside: a pseudo-terminal, or standard input and output.
// It always speaks at the rate and format that the chip's USART is set to.
#pragma once

#include "boards/board.h"

// `pty_path` becomes a link to the device. NULL means standard input and output.
struct terminal *terminal_open(struct board *board, const char *pty_path);
// Call between slices of the run. It takes input, and keeps pace with a live user.
void terminal_pump(struct terminal *terminal);
// True once the input has ended and the image has nothing more to say.
bool terminal_is_answered(const struct terminal *terminal);
