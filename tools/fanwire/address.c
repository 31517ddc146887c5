// Gives fans their addresses by serial number, and shows which fan is which.
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "tools/fanwire/clock.h"
#include "tools/fanwire/commands.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/remote.h"
#include "tools/fanwire/serial.h"
#include "tools/fanwire/store.h"
#include "tools/fanwire/wall.h"

// A trial duty runs out after 2 s, so it is sent again before that.
#define RENEWAL_S 1.0

enum { SURGES = 5, RENEWALS_PER_LEVEL = 3, LOW_DUTY = 3500 };

static void number_all(const struct options *options)
{
    static struct wall wall;
    uint8_t first = 1;
    if (options->word_count > 2)
        first = (uint8_t)number_argument("the first address", options->words[2], 1,
                                         MODBUS_LAST_ADDRESS);
    modbus_link.follow(&options->route);
    if (!wall_is_taken(modbus_line(), options->route.unit, false))
        serial_await_restart();
    const char *error = wall_number(modbus_line(), &wall, first);
    for (size_t i = 0; i < wall.count; i++)
        printf("0x%08X  --unit %u\n", wall.units[i].serial, wall.units[i].address);
    if (error)
        fail(EXIT_REFUSED, "%s", error);
}

static void number_one(const struct options *options)
{
    struct route route = options->route;
    struct changes changes = {0};
    if (options->word_count < 3)
        fail(EXIT_WRONG_CALL, "usage: fanwire address SERIAL UNIT, or fanwire address all [FIRST]");
    route.serial = serial_argument(options->words[1]);
    uint8_t unit =
        (uint8_t)number_argument("the address", options->words[2], 1, MODBUS_LAST_ADDRESS);
    remote_connect(&route);
    if (remote_is_shared())
        fail(EXIT_REFUSED,
             "several boards have that serial number; `fanwire address all` parts them");
    if (remote_get(REGISTER_INDEX(modbus_address)) != unit &&
        wall_is_taken(modbus_line(), unit, true))
        fail(EXIT_REFUSED, "something answers at address %u already; move that first", unit);
    changes.is_given[REGISTER_INDEX(modbus_address)] = true;
    changes.values[REGISTER_INDEX(modbus_address)] = unit;
    store_changes(&changes);
    printf("0x%08X  --unit %u\n", route.serial, unit);
}

void command_address(const struct options *options)
{
    if (options->route.via != VIA_MODBUS)
        fail(EXIT_WRONG_CALL, "only Modbus reaches a fan by its serial number; on LIN, power new "
                              "fans one at a time and use `set lin_nad=N`");
    if (strcasecmp(options->words[1], "all") == 0)
        number_all(options);
    else
        number_one(options);
}

void command_show(const struct options *options)
{
    struct route route = options->route;
    if (options->word_count > 1 && route.via != VIA_MODBUS)
        fail(EXIT_WRONG_CALL, "only Modbus reaches a fan by its serial number; give --unit");
    if (options->word_count > 1)
        route.serial = serial_argument(options->words[1]);
    remote_connect(&route);
    remote_put(REGISTER_INDEX(trial_duty), FULL_PERCENT);
    puts("The fan surges to full speed and falls back, for half a minute. Ctrl-C ends that.");
    fflush(stdout);
    for (uint8_t step = 0; step < 2 * SURGES * RENEWALS_PER_LEVEL && !is_interrupted(); step++) {
        remote_put(REGISTER_INDEX(trial_duty),
                   step / RENEWALS_PER_LEVEL % 2 ? LOW_DUTY : FULL_PERCENT);
        clock_sleep(RENEWAL_S);
    }
    remote_put(REGISTER_INDEX(trial_duty), 0);
}
