#include "tools/fanwire/serve/commands.h"

#include <math.h>

void commands_take(struct served_unit *unit, uint8_t page, enum commander commander,
                   struct fan_command command, double lapses_at_s)
{
    struct served_fan *fan = &unit->fans[page];
    if (fan->commander != commander || fan->command.mode != command.mode ||
        fan->command.target != command.target)
        fan->is_new = unit->has_news = true;
    fan->commander = commander;
    fan->command = command;
    fan->lapses_at_s = lapses_at_s;
    fan->is_going_back = fan->is_on_own_source = false;
}

void commands_hand_back(struct served_unit *unit, uint8_t page)
{
    struct served_fan *fan = &unit->fans[page];
    fan->commander = BY_NOBODY;
    fan->is_going_back = fan->was_taken = true; // whoever gave its last command
    unit->has_news = true;
}

static bool present_command(struct device *device, struct fan_command *command, struct error *error)
{
    struct snapshot seen = {0};
    if (!device_read(device, &seen, REGISTER_INDEX(mode), REGISTER_INDEX(target) + 1, error))
        return false;
    *command = (struct fan_command){seen.is.mode, seen.is.target, 0};
    return true;
}

// Whoever has commanded the fan through the lent port has the last word.
static bool yield_to_other_master(struct served_unit *unit, uint8_t page, struct error *error)
{
    struct served_fan *fan = &unit->fans[page];
    struct device *device = unit_address(unit, page);
    struct fan_command present;
    if (!fan->may_have_other_master || !fan->was_taken || fan->is_new)
        return true;
    if (!present_command(device, &present, error))
        return false;
    fan->may_have_other_master = false;
    if ((present.mode == fan->command.mode && present.target == fan->command.target) ||
        !fan->given_until_s)
        return true;
    *fan = (struct served_fan){0};
    unit->has_news = true;
    unit->log->note(phrase_of("%s has had a command from elsewhere, and is left to that",
                              unit_fan_name(unit, page).text)
                        .text);
    return true;
}

// With none of its own, it gets a command that lapses at once, so that it shows why it fails safe.
static bool own_command(struct device *device, struct fan_command *command, struct error *error)
{
    static const uint8_t indexes[] = {REGISTER_INDEX(source), REGISTER_INDEX(fail_safe_duty),
                                      REGISTER_INDEX(power_on_mode),
                                      REGISTER_INDEX(power_on_target)};
    union register_values its;
    for (size_t i = 0; i < COUNT_OF(indexes); i++)
        if (!device_get(device, indexes[i], &its.by_index[indexes[i]], error))
            return false;
    if (its.source != SOURCE_BUS)
        *command =
            (struct fan_command){.mode = its.source == SOURCE_CURVE ? MODE_CURVE : MODE_EXTERNAL};
    else if (its.power_on_mode)
        *command = (struct fan_command){its.power_on_mode, its.power_on_target, 0};
    else
        *command = (struct fan_command){MODE_DUTY, its.fail_safe_duty, 1};
    return true;
}

static bool hand_back(struct served_unit *unit, uint8_t page, struct error *error)
{
    struct device *device = unit_address(unit, page);
    struct fan_command own;
    if (!own_command(device, &own, error) || !control_give(device, own, error))
        return false;
    unit->fans[page] = (struct served_fan){.was_asked = true, .is_on_own_source = !own.seconds};
    unit->log->note(phrase_of(own.seconds ? "%s has no source of its own, so it fails safe"
                                          : "%s is back on its own source",
                              unit_fan_name(unit, page).text)
                        .text);
    return true;
}

// A stop has three spellings, and two modes take no target.
static struct fan_command plain(struct fan_command command)
{
    if (command.mode == MODE_STOP || (command.mode <= MODE_DUTY && !command.target))
        return (struct fan_command){.mode = MODE_STOP};
    if (command.mode == MODE_CURVE || command.mode == MODE_EXTERNAL)
        command.target = 0;
    return command;
}

// A request that fails is left to the next poll to notice.
static bool is_on_own_source(struct device *device)
{
    struct fan_command own, present;
    struct error error;
    return own_command(device, &own, &error) && !own.seconds &&
           present_command(device, &present, &error) && plain(present).mode == plain(own).mode &&
           plain(present).target == plain(own).target;
}

void commands_ask_source(struct units *units)
{
    for (size_t left = units->count * MOST_PAGES; left; left--) {
        units->last_asked = (units->last_asked + 1) % (units->count * MOST_PAGES);
        struct served_unit *unit = &units->all[units->last_asked / MOST_PAGES];
        uint8_t page = units->last_asked % MOST_PAGES;
        struct served_fan *fan = &unit->fans[page];
        if (!unit->is_online || page >= unit_fan_count(unit) || fan->commander || fan->was_asked)
            continue;
        bool is_own = is_on_own_source(unit_address(unit, page));
        unit->has_news |= is_own != fan->is_on_own_source;
        fan->is_on_own_source = is_own;
        fan->was_asked = true;
        return;
    }
}

static bool give(struct served_unit *unit, uint8_t page, struct error *error)
{
    struct served_fan *fan = &unit->fans[page];
    struct device *device = unit_address(unit, page);
    double now_s = bus_now_s(device->bus),
           seconds = fmax(1, fmin(ceil(fan->lapses_at_s - now_s), COMMAND_S));
    const uint16_t values[] = {fan->command.mode, fan->command.target, (uint16_t)seconds};
    enum link_result result = device_write(device, REGISTER_INDEX(timed_mode), 3, values, error);
    if (result == LINK_BUSY || result >= LINK_SILENT)
        return false;
    fan->is_new = false;
    if (result != LINK_OK) {
        fan->commander = BY_NOBODY;
        trouble_tell(&fan->refusal, unit->log,
                     phrase_of(result == LINK_REFUSED
                                   ? "%s refuses that command: its board lacks what it needs"
                                   : "%s takes no command for a time, so it is only watched",
                               unit_fan_name(unit, page).text)
                         .text);
        return true;
    }
    trouble_end(&fan->refusal, unit->log, NULL);
    fan->was_taken = true;
    fan->given_until_s = now_s + seconds;
    return true;
}

// The share of its time that the board's command has left; 1 if there is no more to give.
static double share_left(const struct served_fan *fan, double now_s)
{
    if (fan->is_going_back || (fan->commander && fan->is_new))
        return 0;
    if (!fan->commander || fan->given_until_s >= fan->lapses_at_s)
        return 1;
    return (fan->given_until_s - now_s) / fmin(fan->lapses_at_s - now_s, COMMAND_S);
}

static bool tend(struct served_unit *unit, uint8_t page, struct error *error)
{
    const struct served_fan *fan = &unit->fans[page];
    if (fan->is_going_back)
        return hand_back(unit, page, error);
    return yield_to_other_master(unit, page, error) && (!fan->commander || give(unit, page, error));
}

static void let_lapse(struct served_unit *unit, uint8_t page, double now_s)
{
    struct served_fan *fan = &unit->fans[page];
    struct error error;
    if (!fan->commander || now_s < fan->lapses_at_s)
        return;
    if (unit->is_online && !yield_to_other_master(unit, page, &error))
        unit_lose(unit, &error);
    if (!fan->commander)
        return;
    unit->log->note(phrase_of("%s: its command has lapsed, since %s, so it fails safe",
                              unit_fan_name(unit, page).text,
                              fan->commander == BY_FILE ? "its file is no longer written"
                                                        : "the broker is lost")
                        .text);
    fan->commander = BY_NOBODY;
    fan->is_new = false;
    unit->has_news = true;
}

void commands_give(struct units *units, double now_s)
{
    const double due = 2.0 / 3, urgent = 1.0 / 3;
    const struct served_unit *chosen = NULL;
    EACH_UNIT(unit, units) {
        for (uint8_t page = 0; page < unit_fan_count(unit); page++) {
            struct error error;
            let_lapse(unit, page, now_s);
            double left = share_left(&unit->fans[page], now_s);
            if (!unit->is_online || left > (!chosen || chosen == unit ? due : urgent))
                continue;
            chosen = chosen ? chosen : unit;
            if (!tend(unit, page, &error))
                unit_lose(unit, &error);
        }
    }
}

bool commands_end(struct units *units, struct error *error)
{
    uint32_t missed = 0;
    EACH_UNIT(unit, units) {
        for (uint8_t page = 0; page < unit_fan_count(unit); page++) {
            const struct served_fan *fan = &unit->fans[page];
            if (fan->was_taken && !(unit->is_online && yield_to_other_master(unit, page, error) &&
                                    (!fan->was_taken || hand_back(unit, page, error))))
                missed++;
        }
    }
    return !missed ||
           error_set(error, ERROR_FAN, "%u fan%s could not be handed back, and will fail safe",
                     missed, missed == 1 ? "" : "s");
}
