#include "figures/step_run.h"

#include "parts/fan.h"
#include "parts/lin_host.h"

enum { MAX_RPM = 3000, COMMAND_ID = 0x2A };

static const double percents[STEP_RUN_STEPS] = {35, 80, 35};

void step_run_draw_targets(struct chart *chart)
{
    double step_s = chart->x_most / STEP_RUN_STEPS;
    for (size_t step = 0; step < COUNT_OF(percents); step++) {
        chart_point(chart, step_s * (double)step, percents[step]);
        chart_point(chart, step_s * (double)(step + 1), percents[step]);
    }
    chart_stroke(chart, "#888", true);
}

void step_run_label_targets(FILE *file, double x, double y)
{
    svg_text(file, x, y, "start", "#555", "dashed: target");
}

void step_run_draw_speed(struct chart *chart, struct board *board, uint8_t points_per_step,
                         const char *colour)
{
    struct rig *rig = board->rig;
    double step_s = chart->x_most / STEP_RUN_STEPS;
    sim_time start = rig->now;
    for (size_t step = 0; step < COUNT_OF(percents); step++) {
        uint16_t rpm = (uint16_t)(percents[step] * MAX_RPM / 100);
        for (uint8_t point = 0; point < points_per_step; point++) {
            chart_point(chart, IN_SECONDS(rig->now - start), board->fan->rpm * 100 / MAX_RPM);
            lin_host_frame(board->lin_host, COMMAND_ID, (uint8_t[]){rpm & 0xFF, rpm >> 8, 1, 0}, 4);
            rig_run(rig, SECONDS(step_s / points_per_step));
        }
    }
    chart_stroke(chart, colour, false);
}
