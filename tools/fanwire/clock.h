// The wall clock, in seconds.
#pragma once

double clock_now(void);
void clock_sleep(double seconds);
