// The command line.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum via { VIA_MODBUS, VIA_LIN, VIA_IMOTION };
enum parity { PARITY_EVEN, PARITY_ODD, PARITY_NONE, PARITY_COUNT }; // as modbus_parity has them

extern const char *const parity_names[PARITY_COUNT];

// How to reach one fan.
struct route {
    const char *port;
    enum via via;
    uint8_t unit;
    uint32_t baud;
    enum parity parity;
    uint32_t serial; // on Modbus, in place of the unit; 0 if not given
};

struct options {
    struct route route;
    bool has_unit, has_baud, has_parity; // given, and not the factory's
    bool json, help, version;
    char **words; // the command and its arguments
    int32_t word_count;
};

struct options options_parse(int32_t count, char **arguments);
// Exits unless the text is a whole number in that range.
uint32_t number_argument(const char *what, const char *text, uint32_t least, uint32_t most);
uint32_t serial_argument(const char *text);
