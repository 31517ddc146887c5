// Runs build/fanwire on the simulator's serial device.
#pragma once

#include "support/device.h"

#define VIAS "modbus", "lin", "imotion"

// A quick fan on that bus, behind a bridge if it needs one. `keys` are --set's, with spaces
// between.
void tool_start_fan(text via, text keys);
// The program and its options for that fan.
text tool_call(void);

#define tool(pattern, ...) shell("%s " pattern, tool_call(), ##__VA_ARGS__)
#define tool_ok(...) check_success(tool(__VA_ARGS__), __FILE__, __LINE__)
// Runs the command until its output has these words.
void tool_await(text command, text words);
#define expect_refusal(outcome, status, words)                                                     \
    check_refusal(outcome, status, words, __FILE__, __LINE__)
void check_refusal(struct outcome outcome, int32_t status, text words, text file, int32_t line);
