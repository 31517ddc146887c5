// How the tool ends early. Whatever is open closes itself on the way out, through atexit().
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum exit_status { EXIT_REFUSED = 1, EXIT_WRONG_CALL = 2, EXIT_INTERRUPTED = 130 };

#define PRINTS(index) __attribute__((format(printf, index, (index) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

__attribute__((noreturn)) void fail(enum exit_status status, const char *format, ...) PRINTS(2);
__attribute__((noreturn)) void fail_gone(const char *port);
void warn(const char *format, ...) PRINTS(1);
// Formatted text, which lasts until the tool ends.
char *text_of(const char *format, ...) PRINTS(1);

// From then on Ctrl-C only sets a flag, so that no frame is cut in half.
void interrupts_catch(void);
bool is_interrupted(void);
