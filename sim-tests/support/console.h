// Types at the bridge's console.
#pragma once

#include "support/bench.h"

#define BRIDGES "nano/bridge", "m324pa/bridge"

extern struct serial_host *keyboard;

// Powers the bridge up and waits for its first prompt.
void console_power_up(text image);
// Sends exactly these characters, without waiting.
void type(text characters);
// Runs until the console has been silent for a while with no command running, and returns
// everything that it has printed since the last call, without CRs.
text screen(void);
// Types a line, and returns its answer without the echo and the prompt.
text ask(text pattern, ...) __attribute__((format(printf, 1, 2)));
// The same, but it goes on as soon as the prompt is back, as a program does.
text ask_promptly(text line);

#define expect_ok(...) assert_string_equal(ask(__VA_ARGS__), "ok\n")
#define expect_error(command, cause) check_error(ask("%s", command), cause, __FILE__, __LINE__)
void check_error(text answer, text cause, text file, int32_t line);

// The board of the image attached as this node, from 1.
struct board *node(uint8_t number);
