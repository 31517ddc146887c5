// Measures the fan through `trial_duty`, which runs out by itself. So however the sweep ends, the
// fan goes back to its command, and no setting is touched until all is known.
#include <errno.h>
#include <libgen.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/fanwire/clock.h"
#include "tools/fanwire/commands.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/picture.h"
#include "tools/fanwire/progress.h"
#include "tools/fanwire/remote.h"
#include "tools/fanwire/store.h"

#define TRIAL_S 2.0
#define READING_S 0.025

static bool is_sweeping;

static void end_trial(void)
{
    is_sweeping = false;
    progress_clear();
    remote_put(REGISTER_INDEX(trial_duty), 0);
}

static void say_fan_is_as_it_was(void)
{
    if (is_sweeping)
        warn("the sweep has ended early. Nothing was stored, and within 2 s the fan goes back to "
             "what it did before");
}

static void send(uint8_t percent)
{
    static double sent_at = INFINITY;
    // 0 would end the trial, and no fan can tell 0.01 % from it.
    remote_put(REGISTER_INDEX(trial_duty), percent ? percent * 100 : 1);
    if (clock_now() - sent_at > TRIAL_S)
        fail(EXIT_REFUSED, "the link or this computer paused for over 2 s, which spoils the sweep");
    sent_at = clock_now();
}

static uint16_t read_rpm(void)
{
    static double read_at;
    clock_sleep(read_at + READING_S - clock_now());
    read_at = clock_now();
    // The read will then end the tool.
    if (is_interrupted())
        remote_put(REGISTER_INDEX(trial_duty), 0);
    return remote_get(REGISTER_INDEX(rpm));
}

static void check_picture_path(const char *path)
{
    struct stat status;
    size_t length = strlen(path);
    if (length < 4 || strcasecmp(path + length - 4, ".svg") != 0)
        fail(EXIT_WRONG_CALL, "the picture's name must end in .svg, and '%s' does not", path);
    bool exists = stat(path, &status) == 0;
    if (access(exists ? path : dirname(text_of("%s", path)), W_OK) != 0 ||
        (exists && S_ISDIR(status.st_mode) && (errno = EISDIR)))
        fail(EXIT_WRONG_CALL, "cannot write %s: %s", path, strerror(errno));
}

static void check_fan(void)
{
    struct snapshot seen = {0};
    remote_read(&seen, REGISTER_INDEX(trial_duty), REGISTER_INDEX(trial_duty) + 1);
    if (!seen.has[REGISTER_INDEX(trial_duty)] ||
        remote_write(REGISTER_INDEX(trial_duty), 1, &(uint16_t){0}) != LINK_OK)
        fail(EXIT_REFUSED,
             "this fan cannot be tuned: that needs fanwire firmware with the register "
             "trial_duty, which older images and those for under 32 KB lack");
    if (!remote_get(REGISTER_INDEX(tach_fitted)))
        fail(EXIT_REFUSED, "a fan with no tach cannot be measured, and tach_fitted is 0");
    if (remote_get(REGISTER_INDEX(state)) == STATE_SWAN)
        fail(EXIT_REFUSED, "the fan's driver chip is being set up; try again when that is over");
}

static void print_findings(const struct sweep_findings *found)
{
    enum { STOP_DUTY_PERCENT = 4 };
    puts("duty     rpm");
    for (uint8_t point = SWEEP_POINTS; point; point--)
        printf("%3d %%  %5u\n", point * SWEEP_POINT_PERCENT, found->rpm_at[point - 1]);
    printf("  0 %%  %5u\n\n", found->rpm_at_zero);
    if (found->rpm_at_zero > 0.9 * found->rpm_at[SWEEP_POINTS - 1])
        printf("At 0 %% it runs flat out. To stop it, %s.\n",
               found->stop_percent > STOP_DUTY_PERCENT
                   ? text_of("set stop_duty to %d", STOP_DUTY_PERCENT)
                   : "the board needs a switch in its supply, and stop_cuts_supply");
    else if (found->rpm_at_zero)
        puts("At 0 % it turns on, by itself or in a draught. stop_cuts_supply stops the first "
             "kind.");
    else
        puts("At 0 % it stops.");
    if (found->stop_percent)
        printf("It keeps turning down to %u %%.\n", found->stop_percent);
    if (found->start_percent)
        printf("From a standstill it starts at %u %%.\n", found->start_percent);
    if (found->rise.has_ramp || found->fall.has_ramp)
        puts("It follows the duty on a ramp of its own, which lengthens its lag.");
    printf("Speeding up, its lag is %.2f s and its dead time %.2f s.\n", found->rise.lag_s,
           found->rise.dead_s);
    printf("Slowing down, its lag is %.2f s and its dead time %.2f s.\n", found->fall.lag_s,
           found->fall.dead_s);
}

static void give(struct changes *changes, uint8_t index, double value)
{
    changes->is_given[index] = true;
    changes->values[index] = (uint16_t)fmin(round(value), rows[index].most);
}

static void store_findings(const struct sweep_findings *found)
{
    struct changes changes = {0};
    for (uint8_t point = 0; point < SWEEP_POINTS; point++)
        give(&changes, REGISTER_INDEX(known_rpm_20) + point, found->rpm_at[point]);
    give(&changes, REGISTER_INDEX(known_lag_ms), found->lag_s * 1000);
    give(&changes, REGISTER_INDEX(known_dead_ms), found->dead_s * 1000);
    store_changes(&changes);
    printf("\nStored the speeds, with known_lag_ms = %u and known_dead_ms = %u.\n",
           changes.values[REGISTER_INDEX(known_lag_ms)],
           changes.values[REGISTER_INDEX(known_dead_ms)]);
    if (found->lag_s)
        puts("Those two gave the best steps on a model of this fan, so they may differ from what "
             "was measured.");
    if (!found->lag_s)
        puts("The loop's model would not hold this fan steady, so the loop will go on learning.");
    else if (!found->should_meet_limit)
        puts("The loop's model fits this fan poorly, so a step may overshoot or settle late. Try "
             "`fanwire speed RPM; fanwire watch`. `fanwire set known_lag_ms=0` goes back to "
             "learning.");
}

static void draw_findings(const struct sweep_findings *found, const char *path)
{
    FILE *file = fopen(path, "w");
    if (file)
        picture_write(file, found);
    if (!file || fclose(file) != 0)
        fail(EXIT_WRONG_CALL, "cannot write %s: %s", path, strerror(errno));
    printf("Drew %s.\n", path);
}

void command_tune(const struct options *options)
{
    static const struct sweep_port port = {send, read_rpm, clock_now, progress_show};
    static struct sweep_findings found;
    const char *path = options->word_count > 1 ? options->words[1] : "tune.svg";
    check_picture_path(path);
    remote_connect(&options->route);
    check_fan();

    warn("the fan will now run at full speed, and stop; Ctrl-C leaves it as it was");
    is_sweeping = true;
    atexit(say_fan_is_as_it_was);
    const char *error = sweep_run(&port, &found);
    end_trial();
    if (error)
        fail(EXIT_REFUSED, "%s. Nothing was stored", error);
    print_findings(&found);
    store_findings(&found);
    draw_findings(&found, path);
}
