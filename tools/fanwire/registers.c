// The commands that read and write registers by name.
#include <stdio.h>
#include <string.h>

#include "tools/fanwire/commands.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/remote.h"
#include "tools/fanwire/sense.h"
#include "tools/fanwire/store.h"
#include "tools/fanwire/text.h"
#include "tools/fanwire/units.h"

static void print_values(const struct snapshot *snapshot, const uint8_t *indexes, size_t count,
                         bool json)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t index = indexes[i];
        uint16_t value = snapshot->is.by_index[index];
        const char *name = rows[index].name, *word = table_word(index, value);
        const char *remark = word ? word : unit_of(index);
        if (json)
            printf("%s\"%s\": %.10g", i ? ", " : "{", name, value_in_units(index, value));
        else
            printf("%s = %s%s%s\n", name, value_text(index, value), *remark ? "  # " : "", remark);
    }
    if (json)
        puts("}");
}

void command_get(const struct options *options)
{
    struct snapshot snapshot = {0};
    uint8_t indexes[REGISTER_COUNT] = {0};
    size_t count = 0;
    for (int32_t i = 1; i < options->word_count; i++) {
        const char *name = text_simplify(options->words[i]);
        uint8_t index = table_find(name);
        if (index == NO_REGISTER)
            fail(EXIT_WRONG_CALL, "there is no register '%s'; the nearest is %s", options->words[i],
                 table_nearest(name, 0));
        if (!memchr(indexes, index, count))
            indexes[count++] = index;
    }
    remote_connect(&options->route);
    for (size_t i = 0; i < count; i++)
        snapshot.is.by_index[indexes[i]] = remote_get(indexes[i]);
    print_values(&snapshot, indexes, count, options->json);
}

void command_dump(const struct options *options)
{
    struct snapshot snapshot = {0};
    uint8_t indexes[REGISTER_COUNT] = {0};
    size_t count = 0;
    remote_connect(&options->route);
    if (remote_is_longwell())
        fail(EXIT_REFUSED, "a Longwell fan does not tell its settings");
    remote_read(&snapshot, FIRST_SETTING, REGISTER_COUNT);
    for (uint8_t index = FIRST_SETTING; index < REGISTER_COUNT; index++)
        if (snapshot.has[index])
            indexes[count++] = index;
    print_values(&snapshot, indexes, count, options->json);
}

void command_set(const struct options *options)
{
    struct changes changes = {0};
    for (int32_t i = 1; i < options->word_count; i++) {
        const char *word = options->words[i];
        const char *error = strchr(word, '=')
                                ? changes_take_line(&changes, text_simplify(word), FIRST_CONTROL)
                                : "write NAME=VALUE, with no space between";
        if (error)
            fail(EXIT_WRONG_CALL, "%s: %s", word, error);
    }
    remote_connect(&options->route);
    sense_check_targets(&changes);
    store_changes(&changes);
    sense_warn_of_order(&changes);
    if (changes.values[REGISTER_INDEX(factory_reset)])
        warn("the fan has its board's factory address, rate and parity again; if those differ, "
             "`fanwire scan` finds it");
}

void command_load(const struct options *options)
{
    struct changes changes = {0};
    changes_read_file(&changes, options->words[1]);
    remote_connect(&options->route);
    if (remote_is_longwell())
        fail(EXIT_REFUSED, "a Longwell fan does not tell its settings, so a load could not be "
                           "checked; use set");
    sense_check_targets(&changes);
    uint8_t count = store_changes(&changes);
    sense_warn_of_order(&changes);
    printf("%u setting%s changed; all are saved\n", count, count == 1 ? "" : "s");
}

static uint16_t parse_target(const char *text, enum fan_mode mode)
{
    uint16_t target;
    uint8_t like = mode == MODE_DUTY ? REGISTER_INDEX(least_duty) : REGISTER_INDEX(least_rpm);
    if (value_parse(like, text, &target))
        fail(EXIT_WRONG_CALL,
             "'%s' is no speed; give rpm from 0 to 60000, as in 1500, a duty from "
             "0%% to 100%%, or curve, input or stop",
             text);
    return target;
}

static void set_longwell_speed(enum fan_mode mode, uint16_t rpm)
{
    if (mode == MODE_EXTERNAL)
        fail(EXIT_REFUSED, "a Longwell fan follows its input after `set source=0`, and the bus "
                           "again after `set source=2`");
    if (mode > MODE_RPM)
        fail(EXIT_REFUSED, "a Longwell fan takes only a speed in rpm, or stop");
    remote_put(REGISTER_INDEX(target), rpm);
}

static void tell_of_limits(enum fan_mode mode, uint16_t target)
{
    if (mode == MODE_RPM && target) {
        uint16_t least = remote_get(REGISTER_INDEX(least_rpm));
        uint16_t most = remote_get(REGISTER_INDEX(most_rpm));
        if (target < least || target > most)
            warn("the fan will hold %u rpm, its %s", target > most ? most : least,
                 target > most ? "most_rpm" : "least_rpm");
    }
    uint16_t timeout_ms = remote_get(REGISTER_INDEX(bus_timeout_ms));
    if (timeout_ms && remote_route()->via != VIA_LIN)
        warn("the fan will fail safe after %u ms of silence, its bus_timeout_ms", timeout_ms);
}

void command_speed(const struct options *options)
{
    const char *text = text_simplify(options->word_count == 2
                                         ? options->words[1]
                                         : text_of("%s %s", options->words[1], options->words[2]));
    enum fan_mode mode = strcmp(text, "stop") == 0    ? MODE_STOP
                         : strcmp(text, "curve") == 0 ? MODE_CURVE
                         : strcmp(text, "input") == 0 ? MODE_EXTERNAL
                         : strchr(text, '%')          ? MODE_DUTY
                                                      : MODE_RPM;
    uint16_t target = mode == MODE_RPM || mode == MODE_DUTY ? parse_target(text, mode) : 0;
    remote_connect(&options->route);
    if (remote_is_longwell()) {
        set_longwell_speed(mode, target);
        return;
    }
    if (remote_write(REGISTER_INDEX(mode), 2, (uint16_t[]){mode, target}) != LINK_OK)
        fail(EXIT_REFUSED, "the fan refuses: its board has no %s",
             mode == MODE_CURVE ? "temperature sensor, or no room for the curve"
                                : "external input");
    tell_of_limits(mode, target);
}

void command_names(const struct options *options)
{
    (void)options;
    for (uint8_t index = 0; index < REGISTER_COUNT; index++) {
        const char *takes =
            index < FIRST_CONTROL
                ? text_of("read-only%s%s", *unit_of(index) ? ", " : "", unit_of(index))
                : range_text(index);
        printf("%-20s %-30s %s\n", rows[index].name, takes, plain_text(rows[index].meaning));
    }
}
