// The speed loop's step responses, for docs/fan.md.
#include "figures/figures.h"
#include "figures/step_run.h"
#include "parts/fan.h"
#include "rig/keys.h"

enum { POINTS_PER_STEP = 130 };

static const char *const curves[] = {"linear", "convex", "saturating"};

static void draw_run(struct chart *chart, uint8_t curve, double tau_s)
{
    struct board *board = figure_board("nano/fan-lin");
    struct rig *rig = board->rig;
    key_assign(rig, rig_format(rig, "fan.curve=%s", curves[curve]));
    board->fan->tau_s = tau_s;
    step_run_draw_speed(chart, board, POINTS_PER_STEP, svg_colours[curve]);
    rig_free(rig);
}

void draw_steps(const char *folder)
{
    static const double taus_s[] = {0.3, 1, 5};
    FILE *file = svg_open(folder, "steps.svg", 800, 620);
    for (size_t row = 0; row < COUNT_OF(taus_s); row++) {
        char title[80];
        double step_s = 4 * taus_s[row] + 6;
        struct chart chart = {
            file, 45, 30 + 200.0 * (double)row, 730, 150, STEP_RUN_STEPS * step_s, .y_most = 100};
        snprintf(title, sizeof title, "Lag %g s: true speed in %% of full", taus_s[row]);
        chart_axes(&chart, title, row == 2 ? 10 : row == 1 ? 5 : 2, " s", 20);
        step_run_draw_targets(&chart);
        for (uint8_t curve = 0; curve < COUNT_OF(curves); curve++)
            draw_run(&chart, curve, taus_s[row]);
    }
    step_run_label_targets(file, 425, 22);
    for (uint8_t curve = 0; curve < COUNT_OF(curves); curve++)
        svg_text(file, 540 + 75.0 * curve, 22, "start", svg_colours[curve], "%s", curves[curve]);
    svg_close(file);
}
