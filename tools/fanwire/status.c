// What the fan does, and why.
#include <stdio.h>

#include "tools/fanwire/commands.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/remote.h"
#include "tools/fanwire/text.h"
#include "tools/fanwire/units.h"

#define HAS(name) (seen->has[REGISTER_INDEX(name)])
#define QUANTITY(name) quantity_text(REGISTER_INDEX(name), seen->is.by_index[REGISTER_INDEX(name)])

// A Longwell fan has only its fault code.
static const struct cause longwell_faults[] = {
    {"SUPPLY", 0x0001, "Too much current, or too low a supply", "Measure the supply at the fan"},
    {"BLOCKED", 0x0004, "The rotor is blocked", "Look for something in the blades"},
    {"OVERHEAT", 0x0008, "It is too hot", "Check the air path"},
    {"CURRENT", 0x0010, "The current is abnormal", "Look for a rubbing rotor or a worn bearing"},
    {"HARDWARE", 0xFFE2, "A fault of its hardware", "Give the maker its fault code"},
};

static const char *what_it_does(const struct snapshot *seen)
{
    if (!HAS(state))
        return seen->is.rpm ? text_of("is running at %s", QUANTITY(rpm)) : "is stopped";
    const char *speed =
        HAS(tach_fitted) && !seen->is.tach_fitted ? "" : text_of(" at %s", QUANTITY(rpm));
    switch (seen->is.state) {
    case STATE_STOPPED:
        return seen->is.rpm ? text_of("is not driven, but turns%s", speed) : "is stopped";
    case STATE_STARTING:
        return text_of("is starting, on %s duty", QUANTITY(duty));
    case STATE_RUNNING:
        return text_of("is running%s, on %s duty", speed, QUANTITY(duty));
    case STATE_RESTING:
        return text_of("stands, on %s duty, and will be tried again", QUANTITY(duty));
    case STATE_SWAN:
        return "is not driven while its driver chip is being set up";
    default:
        return text_of("is being measured%s, on %s duty", speed, QUANTITY(duty));
    }
}

static const char *what_it_was_told(const struct snapshot *seen)
{
    uint16_t target = seen->is.target;
    switch (HAS(mode) ? seen->is.mode : MODE_RPM) {
    case MODE_STOP:
        return seen->is.causes & CAUSE_NO_COMMAND ? "It waits for a command"
                                                  : "It was told to stop";
    case MODE_RPM:
        if (target && seen->is.set_rpm && seen->is.set_rpm != target)
            return text_of("It was told to hold %u rpm; its limits or ramps make that %s", target,
                           QUANTITY(set_rpm));
        return target ? text_of("It was told to hold %u rpm", target) : "It was told to stop";
    case MODE_DUTY:
        return text_of("It was told to run on %s duty",
                       quantity_text(REGISTER_INDEX(duty), target));
    case MODE_CURVE:
        return "It follows its temperature curve";
    default:
        return text_of("It follows its external input, which is at %s", QUANTITY(input));
    }
}

static bool has_temperature(const struct snapshot *seen)
{
    return snapshot_has_sensor(seen) && !(seen->is.causes & NTC_LOST_CAUSES);
}

// A board that does not measure it reads 0, with no cause.
static bool has_supply(const struct snapshot *seen)
{
    return seen->is.supply || seen->is.causes & CAUSE_LOW_SUPPLY;
}

static void print_readings(const struct snapshot *seen)
{
    if (has_temperature(seen))
        printf("  temperature  %s\n", QUANTITY(temperature));
    if (has_supply(seen))
        printf("  supply       %s\n", QUANTITY(supply));
    if (seen->is.current)
        printf("  current      %s\n", QUANTITY(current));
}

static void print_causes(const struct cause *list, size_t count, uint16_t bits, bool json)
{
    const char *comma = "";
    for (const struct cause *cause = list; cause < list + count; cause++) {
        if (!(bits & cause->bit))
            continue;
        if (json)
            printf("%s{\"name\": \"%s\", \"meaning\": \"%s\", \"check\": \"%s\"}", comma,
                   text_simplify(cause->name), cause->meaning, plain_text(cause->check));
        else
            printf("- %s.\n  %s.\n", cause->meaning, plain_text(cause->check));
        comma = ", ";
    }
}

static void print_present_causes(const struct snapshot *seen, bool json)
{
    if (HAS(causes))
        print_causes(causes, CAUSE_COUNT, seen->is.causes, json);
    else
        print_causes(longwell_faults, COUNT_OF(longwell_faults), seen->is.faults, json);
}

static void print_words(const struct snapshot *seen)
{
    uint16_t past = seen->is.past_causes & (uint16_t)~seen->is.causes;
    printf("The fan %s.\n%s.\n", what_it_does(seen), what_it_was_told(seen));
    print_readings(seen);
    if (snapshot_serial(seen))
        printf("  serial       0x%08X\n", snapshot_serial(seen));
    printf("  firmware     %s\n", remote_name());
    if (seen->is.faults)
        printf("\nIt reports a fault, with code %s:\n",
               value_text(REGISTER_INDEX(faults), seen->is.faults));
    else
        puts(seen->is.causes ? "\nIt reports no fault, but:" : "\nIt reports no fault.");
    print_present_causes(seen, false);
    if (past)
        puts("\nThis was so earlier, and is no longer; `fanwire set clear_faults=1` forgets it:");
    print_causes(causes, CAUSE_COUNT, past, false);
}

static void print_json(const struct snapshot *seen)
{
    printf("{\"firmware\": \"%s\"", remote_name());
    for (uint8_t index = 0; index <= REGISTER_INDEX(target); index++) {
        uint16_t value = seen->is.by_index[index];
        const char *word = table_word(index, value);
        if (!seen->has[index] || (index == REGISTER_INDEX(temperature) && !has_temperature(seen)) ||
            (index == REGISTER_INDEX(supply) && !has_supply(seen)))
            continue;
        printf(", \"%s\": %.10g", rows[index].name, value_in_units(index, value));
        if (word)
            printf(", \"%s_name\": \"%s\"", rows[index].name, word);
    }
    printf(", \"problems\": [");
    print_present_causes(seen, true);
    printf("], \"past_problems\": [");
    print_causes(causes, CAUSE_COUNT, seen->is.past_causes, true);
    puts("]}");
}

void command_status(const struct options *options)
{
    struct snapshot seen = {0};
    remote_connect(&options->route);
    remote_read(&seen, REGISTER_INDEX(mode), REGISTER_INDEX(target) + 1);
    remote_read(&seen, REGISTER_INDEX(ntc_fitted), REGISTER_INDEX(ntc_fitted) + 1);
    remote_read(&seen, REGISTER_INDEX(tach_fitted), REGISTER_INDEX(tach_fitted) + 1);
    remote_read(&seen, 0, FIRST_CONTROL);
    if (options->json)
        print_json(&seen);
    else
        print_words(&seen);
}
