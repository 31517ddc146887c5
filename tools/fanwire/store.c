#include "tools/fanwire/store.h"

#include <stdlib.h>
#include <string.h>

#include "tools/fanwire/clock.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/remote.h"
#include "tools/fanwire/units.h"

#define SAVE_S 10.0

// What Ctrl-C would leave behind just now.
static const char *if_interrupted;

static void tell_of_interruption(void)
{
    if (is_interrupted() && if_interrupted)
        warn("interrupted: %s", if_interrupted);
}

static bool is_bus_setting(uint8_t index)
{
    const char *name = rows[index].name;
    return strncmp(name, "modbus_", 7) == 0 || strncmp(name, "lin_", 4) == 0;
}

// A file from newer firmware may name settings that this one lacks. Their defaults change nothing.
static void drop_what_is_absent(struct changes *changes, const struct snapshot *old)
{
    uint8_t dropped = 0;
    for (uint8_t index = FIRST_SETTING; index < REGISTER_COUNT; index++) {
        if (!changes->is_given[index] || old->has[index])
            continue;
        if (changes->values[index] != (uint16_t)rows[index].initial)
            fail(EXIT_REFUSED, "this fan's firmware is too old to have %s; nothing was written",
                 rows[index].name);
        changes->is_given[index] = false;
        dropped++;
    }
    if (dropped)
        warn("passed over %u setting%s that this fan's firmware lacks", dropped,
             dropped == 1 ? "" : "s");
}

static bool differs(const struct changes *changes, const struct snapshot *old, uint8_t index)
{
    return changes->is_given[index] && changes->values[index] != old->is.by_index[index];
}

static _Noreturn void undo(const struct changes *changes, const struct snapshot *old,
                           const char *cause)
{
    for (uint8_t index = FIRST_SETTING; index < REGISTER_COUNT; index++)
        if (differs(changes, old, index))
            remote_put(index, old->is.by_index[index]);
    fail(EXIT_REFUSED, "%s. Its settings are as they were", cause);
}

static void write_singly(const struct changes *changes, const struct snapshot *old, uint8_t first,
                         uint8_t end)
{
    for (uint8_t index = first; index < end; index++) {
        const uint16_t *value = &changes->values[index];
        enum link_result result =
            differs(changes, old, index) ? remote_write(index, 1, value) : LINK_OK;
        if (result != LINK_OK)
            undo(changes, old, remote_refusal_text(result, index, *value));
    }
}

// The fan rations its saves, and one Modbus frame costs only one.
static void write_run(const struct changes *changes, const struct snapshot *old, uint8_t first,
                      uint8_t end)
{
    uint16_t values[REGISTER_COUNT];
    while (first < end && !differs(changes, old, first))
        first++;
    while (first < end && !differs(changes, old, end - 1))
        end--;
    for (uint8_t index = first; index < end; index++)
        values[index] = changes->is_given[index] ? changes->values[index] : old->is.by_index[index];
    if (end - first < 2 || remote_route()->via != VIA_MODBUS ||
        remote_write(first, end - first, &values[first]) != LINK_OK)
        write_singly(changes, old, first, end);
}

static void write_settings(const struct changes *changes, const struct snapshot *old)
{
    for (uint8_t first = FIRST_SETTING, end = first; end <= REGISTER_COUNT; end++) {
        if (end == REGISTER_COUNT || is_bus_setting(end)) {
            write_run(changes, old, first, end);
            first = end + 1;
        }
    }
    for (uint8_t index = FIRST_SETTING; index < REGISTER_COUNT; index++)
        if (is_bus_setting(index))
            write_singly(changes, old, index, index + 1);
}

static void await_saved(void)
{
    for (double deadline = clock_now() + SAVE_S; remote_get(REGISTER_INDEX(saving));
         clock_sleep(0.05)) {
        if (remote_get(REGISTER_INDEX(causes)) & CAUSE_SAVE_HELD_BACK)
            fail(EXIT_REFUSED, "the fan follows the new settings, but has had so many changes that "
                               "it holds the save back; leave its power on for 70 minutes");
        if (clock_now() > deadline)
            fail(EXIT_REFUSED, "the fan follows the new settings, but has not saved them yet");
    }
}

// Reads from the first setting that is given to the last, which is quicker over LIN.
static void read_settings(struct snapshot *snapshot, const struct changes *changes)
{
    uint8_t first = FIRST_SETTING, end = REGISTER_COUNT;
    while (first < end && !changes->is_given[first])
        first++;
    while (first < end && !changes->is_given[end - 1])
        end--;
    remote_read(snapshot, first, end);
}

static uint8_t store_settings(struct changes changes)
{
    struct snapshot old = {0}, new = {0};
    uint8_t count = 0;
    atexit(tell_of_interruption);
    if_interrupted = "nothing was written";
    read_settings(&old, &changes);
    drop_what_is_absent(&changes, &old);
    for (uint8_t index = FIRST_SETTING; index < REGISTER_COUNT; index++)
        count += differs(&changes, &old, index);
    if_interrupted = "some or all of the settings may be written; give the command again";
    write_settings(&changes, &old);
    if (memchr(&changes.is_given[FIRST_SETTING], 1, SETTING_COUNT))
        await_saved();
    if (count)
        read_settings(&new, &changes);
    for (uint8_t index = FIRST_SETTING; count && index < REGISTER_COUNT; index++)
        if (differs(&changes, &new, index))
            fail(EXIT_REFUSED, "%s was set to %s, but reads back as %s", rows[index].name,
                 value_text(index, changes.values[index]),
                 value_text(index, new.is.by_index[index]));
    if_interrupted = NULL;
    return count;
}

// A Longwell fan's settings cannot be read, so there is nothing to compare or to put back.
static uint8_t store_blindly(const struct changes *changes)
{
    uint8_t count = 0;
    for (uint8_t index = FIRST_SETTING; index < REGISTER_COUNT; index++) {
        if (changes->is_given[index]) {
            remote_put(index, changes->values[index]);
            count++;
        }
    }
    return count;
}

static void tell_new_route(const struct route *old)
{
    const struct route *new = remote_route();
    if ((new->serial || new->unit == old->unit) &&
        new->baud == old->baud &&new->parity == old->parity)
        return;
    if (new->via == VIA_LIN)
        warn("from now on, reach this fan with --unit %u", new->unit);
    else if (new->serial)
        warn("from now on, reach this fan with --baud %u --parity %s", new->baud,
             parity_names[new->parity]);
    else
        warn("from now on, reach this fan with --unit %u --baud %u --parity %s", new->unit,
             new->baud, parity_names[new->parity]);
}

uint8_t store_changes(const struct changes *changes)
{
    struct route route = *remote_route();
    uint8_t count = remote_is_longwell() ? store_blindly(changes) : store_settings(*changes);
    tell_new_route(&route);

    // A mode must not meet the target of the mode before, so it goes after its own.
    for (uint8_t index = REGISTER_INDEX(mode) + 1; index < FIRST_SETTING; index++)
        if (changes->is_given[index])
            remote_put(index, changes->values[index]);
    if (changes->is_given[REGISTER_INDEX(mode)])
        remote_put(REGISTER_INDEX(mode), changes->values[REGISTER_INDEX(mode)]);
    return count;
}
