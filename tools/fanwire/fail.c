#include "tools/fanwire/fail.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static volatile sig_atomic_t interrupted;

static void say(const char *format, va_list args)
{
    fflush(stdout);
    fputs("fanwire: ", stderr);
    vfprintf(stderr, format, args);
    fputc('\n', stderr);
}

void fail(enum exit_status status, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    say(format, args);
    va_end(args);
    exit(status);
}

void fail_gone(const char *port)
{
    fail(EXIT_REFUSED, "%s has gone: was it unplugged?", port);
}

void warn(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    say(format, args);
    va_end(args);
}

char *text_of(const char *format, ...)
{
    char *text;
    va_list args;
    va_start(args, format);
    int32_t length = vasprintf(&text, format, args);
    va_end(args);
    if (length < 0)
        abort();
    return text;
}

static void on_signal(int32_t number)
{
    (void)number;
    interrupted = true;
}

void interrupts_catch(void)
{
    static const int32_t numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        signal(numbers[i], on_signal);
}

bool is_interrupted(void)
{
    return interrupted;
}
