#include "tools/fanwire/options.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "proto/modbus/by_serial.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/table.h"

const char *const parity_names[PARITY_COUNT] = {"even", "odd", "none"};

enum option { PORT, VIA, UNIT, SERIAL, BAUD, PARITY, JSON, HELP, VERSION, OPTION_COUNT };
static const char *const names[OPTION_COUNT] = {
    "--port", "--via", "--unit", "--serial", "--baud", "--parity", "--json", "--help", "--version"};

static const struct bus {
    const char *name;
    uint8_t unit, last_unit;
    uint32_t baud, least_baud, most_baud;
} buses[] = {
    [VIA_MODBUS] = {"modbus", DEFAULT_OF_modbus_address, 247, 9600, 300, 1000000},
    [VIA_LIN] = {"lin", DEFAULT_OF_lin_nad, 125, 19200, 1000, 20000},
    [VIA_IMOTION] = {"imotion", 0, 0, 115200, 300, 1000000},
};

uint32_t number_argument(const char *what, const char *text, uint32_t least, uint32_t most)
{
    char *end;
    uint64_t number = strtoull(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
    if (!isdigit((uint8_t)*text) || *end || number < least || number > most)
        fail(EXIT_WRONG_CALL, "%s must be a whole number from %u to %u, not '%s'", what, least,
             most, text);
    return (uint32_t)number;
}

uint32_t serial_argument(const char *text)
{
    return number_argument("a serial number, as in 0x0D001234,", text, 1, UINT32_MAX) &
           BY_SERIAL_NUMBER_MASK;
}

static uint8_t one_of_three(enum option option, const char *text, const char *const *choices)
{
    for (uint8_t i = 0; i < 3; i++)
        if (strcasecmp(text, choices[i]) == 0)
            return i;
    fail(EXIT_WRONG_CALL, "%s takes %s, %s or %s, not '%s'", names[option], choices[0], choices[1],
         choices[2], text);
}

static enum option find_option(const char *name)
{
    enum option nearest = PORT;
    if (strcmp(name, "-h") == 0)
        return HELP;
    for (enum option option = PORT; option < OPTION_COUNT; option++)
        if (edit_distance(name, names[option]) < edit_distance(name, names[nearest]))
            nearest = option;
    if (strcmp(name, names[nearest]) != 0)
        fail(EXIT_WRONG_CALL, "there is no option %s; the nearest is %s", name, names[nearest]);
    return nearest;
}

static struct route route_of(const char *const *given)
{
    struct route route = {.port = given[PORT] ? given[PORT] : getenv("FANWIRE_PORT")};
    if (given[VIA])
        route.via = one_of_three(VIA, given[VIA],
                                 (const char *[]){buses[0].name, buses[1].name, buses[2].name});
    const struct bus *bus = &buses[route.via];
    if (given[UNIT] && !bus->last_unit)
        fail(EXIT_WRONG_CALL, "--unit has no meaning on iMOTION, which joins just two devices");
    if (given[PARITY] && route.via != VIA_MODBUS)
        fail(EXIT_WRONG_CALL, "--parity is for Modbus alone");
    if (given[SERIAL] && (route.via != VIA_MODBUS || given[UNIT]))
        fail(EXIT_WRONG_CALL, "--serial is for Modbus alone, and takes the place of --unit");
    route.serial = given[SERIAL] ? serial_argument(given[SERIAL]) : 0;
    route.unit = given[UNIT] ? (uint8_t)number_argument("--unit", given[UNIT], 1, bus->last_unit)
                             : bus->unit;
    route.baud = given[BAUD]
                     ? number_argument("--baud", given[BAUD], bus->least_baud, bus->most_baud)
                     : bus->baud;
    route.parity = given[PARITY] ? one_of_three(PARITY, given[PARITY], parity_names) : PARITY_EVEN;
    return route;
}

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] && !isdigit((uint8_t)word[1]);
}

struct options options_parse(int32_t count, char **arguments)
{
    const char *given[OPTION_COUNT] = {0};
    int32_t word_count = 0;
    for (int32_t i = 1; i < count; i++) {
        char *value = arguments[i];
        if (!is_option(value)) {
            arguments[word_count++] = value;
            continue;
        }
        enum option option = find_option(strsep(&value, "="));
        if (option >= JSON && value)
            fail(EXIT_WRONG_CALL, "%s takes no value", names[option]);
        if (option < JSON && !value && ++i == count)
            fail(EXIT_WRONG_CALL, "%s needs a value", names[option]);
        given[option] = value ? value : arguments[i];
    }
    return (struct options){route_of(given), given[UNIT], given[BAUD],
                            given[PARITY],   given[JSON], given[HELP],
                            given[VERSION],  arguments,   word_count};
}
