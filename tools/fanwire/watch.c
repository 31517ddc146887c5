// The fan over time: as charts in a terminal, and as CSV anywhere else.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "tools/fanwire/clock.h"
#include "tools/fanwire/commands.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/remote.h"
#include "tools/fanwire/units.h"

#define PERIOD_S 0.25
#define CLEAR_SCREEN "\033[2J"
#define HOME "\033[H\033[?7l" // and long lines are cut, not wrapped
#define END_LINE "\033[K\n"
#define CLEAR_BELOW "\033[J\033[?7h"

enum column { SPEED, TARGET, DUTY, TEMPERATURE, COLUMNS };
enum { MOST_WIDTH = 400, AXIS_WIDTH = 8, ROWS_FOR_THREE_CHARTS = 14 };

// NAN where the fan has no such reading.
struct sample {
    double values[COLUMNS];
    uint16_t causes, faults; // a Longwell fan has only the second
};

static struct sample history[MOST_WIDTH]; // newest first
static size_t history_count;

static struct sample take_sample(bool has_sensor)
{
    static const uint8_t indexes[COLUMNS] = {REGISTER_INDEX(rpm), REGISTER_INDEX(set_rpm),
                                             REGISTER_INDEX(duty), REGISTER_INDEX(temperature)};
    struct snapshot seen = {0};
    remote_read(&seen, 0, REGISTER_INDEX(temperature) + 1);
    struct sample sample = {.causes = seen.is.causes, .faults = seen.is.faults};
    for (enum column column = SPEED; column < COLUMNS; column++) {
        uint8_t index = indexes[column];
        sample.values[column] =
            seen.has[index] ? value_in_units(index, seen.is.by_index[index]) : NAN;
    }
    if (!seen.is.set_rpm)
        sample.values[TARGET] = NAN;
    if (!has_sensor || seen.is.causes & NTC_LOST_CAUSES)
        sample.values[TEMPERATURE] = NAN;
    return sample;
}

static void print_row(double time_s, const struct sample *sample)
{
    printf("%.2f", time_s);
    for (enum column column = SPEED; column < COLUMNS; column++) {
        putchar(',');
        if (!isnan(sample->values[column]))
            printf("%g", sample->values[column]);
    }
    printf(",0x%04X,0x%04X\n", sample->causes, sample->faults);
}

// The first column is drawn with stars, and any second with dashes. The axis ends on whole steps.
static void draw_chart(enum column first, enum column last, double step, int32_t height,
                       size_t width)
{
    double least = first == TEMPERATURE ? INFINITY : 0, most = -INFINITY;
    size_t count = history_count < width ? history_count : width;
    for (size_t age = 0; age < count; age++) {
        for (enum column column = first; column <= last; column++) {
            least = fmin(least, history[age].values[column]);
            most = fmax(most, history[age].values[column]);
        }
    }
    if (most < least || height < 2)
        return;
    least = floor(least / step) * step;
    most = fmax(ceil(most / step) * step, least + step);

    double per_line = (most - least) / (height - 1);
    for (int32_t line = height - 1; line >= 0; line--) {
        if (line == 0 || line == height - 1)
            printf("%*g |", AXIS_WIDTH - 2, line ? most : least);
        else
            printf("%*s", AXIS_WIDTH, "|");
        for (size_t age = count; age--;) {
            const double *values = history[age].values;
            putchar(round((values[first] - least) / per_line) == line  ? '*'
                    : round((values[last] - least) / per_line) == line ? '-'
                                                                       : ' ');
        }
        fputs(END_LINE, stdout);
    }
}

static void draw(const struct sample *now)
{
    struct winsize size = {0};
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col <= AXIS_WIDTH || !size.ws_row)
        size = (struct winsize){.ws_row = 24, .ws_col = 80};
    size_t width = (size_t)fmin(size.ws_col - AXIS_WIDTH - 1, MOST_WIDTH);
    int32_t quarter = size.ws_row < ROWS_FOR_THREE_CHARTS ? 0 : (size.ws_row - 6) / 4;
    memmove(&history[1], &history[0], sizeof history - sizeof history[0]);
    history[0] = *now;
    history_count++;

    printf(HOME "speed %g rpm (*)", now->values[SPEED]);
    if (!isnan(now->values[TARGET]))
        printf(", target %g rpm (-)", now->values[TARGET]);
    fputs(END_LINE, stdout);
    draw_chart(SPEED, TARGET, 500, quarter ? 2 * quarter : size.ws_row - 6, width);
    if (!isnan(now->values[DUTY])) {
        printf("duty %g %%" END_LINE, now->values[DUTY]);
        draw_chart(DUTY, DUTY, 100, quarter, width);
    }
    if (!isnan(now->values[TEMPERATURE])) {
        printf("temperature %g °C" END_LINE, now->values[TEMPERATURE]);
        draw_chart(TEMPERATURE, TEMPERATURE, 5, quarter, width);
    }
    if (now->causes)
        printf("%s." END_LINE, causes[__builtin_ctz(now->causes)].meaning);
    else if (now->faults)
        printf("Fault code 0x%04X, which `fanwire status` explains." END_LINE, now->faults);
    printf("Four columns a second. Ctrl-C ends." END_LINE CLEAR_BELOW);
}

void command_watch(const struct options *options)
{
    double duration_s =
        options->word_count > 1
            ? (double)number_argument("the time in seconds", options->words[1], 1, UINT32_MAX)
            : INFINITY;
    struct snapshot seen = {0};
    remote_connect(&options->route);
    remote_read(&seen, REGISTER_INDEX(ntc_fitted), REGISTER_INDEX(ntc_fitted) + 1);
    remote_read(&seen, 0, REGISTER_INDEX(ntc_reading) + 1);
    bool has_sensor = snapshot_has_sensor(&seen), draws = isatty(STDOUT_FILENO);

    fputs(draws ? CLEAR_SCREEN : "time_s,rpm,target_rpm,duty_percent,temperature_c,causes,faults\n",
          stdout);
    for (double start = clock_now(), time_s = 0; time_s < duration_s && !is_interrupted();
         time_s = clock_now() - start) {
        struct sample sample = take_sample(has_sensor);
        if (draws)
            draw(&sample);
        else
            print_row(time_s, &sample);
        if (fflush(stdout) != 0)
            return;
        clock_sleep(start + (floor(time_s / PERIOD_S) + 1) * PERIOD_S - clock_now());
    }
}
