// The analogue inputs. It owns their registers, and the causes that they show.
#pragma once

#include <stdbool.h>

void sensors_start(void);
// Takes one reading and starts the next.
void sensors_step(void);
// Call from the loop: it makes a step every 8 ms or so, and returns whether it did.
bool sensors_poll(void);
