#include "tools/fanwire/progress.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tools/fanwire/fail.h"

enum { BAR_WIDTH = 24 };

void progress_show(double share, const char *step)
{
    static char last_step[80];
    if (isatty(STDERR_FILENO)) {
        fputs("\r[", stderr);
        for (uint8_t i = 0; i < BAR_WIDTH; i++)
            fputc(i < share * BAR_WIDTH ? '#' : '.', stderr);
        // The cursor goes back, so that an error message writes over the bar.
        fprintf(stderr, "] %3.0f %%  %.45s\033[K\r", share * 100, step);
    } else if (strncmp(step, last_step, strcspn(step, ":")) != 0) {
        fprintf(stderr, "%.*s\n", (int32_t)strcspn(step, ":"), step);
    }
    snprintf(last_step, sizeof last_step, "%s", step);
}

void progress_clear(void)
{
    if (isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
}
