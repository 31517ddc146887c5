// Port A on standard input and output, at the rate and format that the chip's USART is set to.
#pragma once

#include "boards/board.h"

struct terminal *terminal_open(struct board *board, bool stop_on_error);
// Whether the input is a keyboard, and not a file or a pipe.
bool terminal_is_live(const struct terminal *terminal);
// Call between slices of the run, to take input.
void terminal_pump(struct terminal *terminal);
// True once the input has ended and the image has nothing more to say.
bool terminal_is_answered(const struct terminal *terminal);
// True if `stop_on_error` has ended the run.
bool terminal_script_failed(const struct terminal *terminal);
