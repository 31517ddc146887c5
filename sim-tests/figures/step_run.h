// The run that the speed loop's pictures share: from standstill to 35 %, to 80 % and back.
#pragma once

#include "boards/board.h"
#include "figures/svg.h"

enum { STEP_RUN_STEPS = 3 };

// The steps divide the chart's width evenly.
void step_run_draw_targets(struct chart *chart);
void step_run_label_targets(FILE *file, double x, double y);
// Commands the board over LIN, and draws its fan's true speed.
void step_run_draw_speed(struct chart *chart, struct board *board, uint8_t points_per_step,
                         const char *colour);
