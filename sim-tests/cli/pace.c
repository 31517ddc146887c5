#include "cli/pace.h"

#include <time.h>
#include <unistd.h>

#define MOST_LAG MS(100) // a simulation that falls further behind does not race to catch up

static sim_time wall_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (sim_time)now.tv_sec * SECONDS(1) + (sim_time)now.tv_nsec * NS(1);
}

struct pace pace_start(double factor)
{
    return (struct pace){factor, wall_clock()};
}

void pace_keep(struct pace *pace, sim_time now)
{
    sim_time due = picoseconds((double)now / pace->factor), wall = wall_clock() - pace->wall_origin;
    if (due > wall)
        usleep((useconds_t)IN_US(due - wall));
    else if (wall - due > MOST_LAG)
        pace->wall_origin += wall - due - MOST_LAG;
}
