// A progress bar on standard error, if that is a terminal. Anywhere else each step gets a line.
#pragma once

void progress_show(double share, const char *step);
void progress_clear(void);
