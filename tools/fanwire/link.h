// A way to a fan's registers. Each kind keeps its own state, as the tool has only one link.
#pragma once

#include "tools/fanwire/options.h"
#include "tools/fanwire/rtu.h"

enum link_result {
    LINK_OK,
    LINK_NO_REGISTER,
    LINK_REFUSED, // the value
    LINK_BUSY,
    LINK_SILENT, // this and the rest are worth another try
    LINK_GARBLED,
    LINK_GONE, // the port itself
};

struct link {
    // Opens the port, or goes on with a changed route.
    void (*follow)(const struct route *route);
    enum link_result (*read)(uint16_t address, uint8_t count, uint16_t *values);
    enum link_result (*write)(uint16_t address, uint8_t count, const uint16_t *values);
};

// modbus_link.c
extern const struct link modbus_link;
// Whether anything at the route's address answers, within a short time.
enum link_result modbus_probe(void);
// One request in Longwell's form, whose replies libmodbus cannot read. `value` goes both ways.
enum link_result modbus_ask_longwell(uint8_t function, uint16_t address, uint16_t *value);
// The line that it has open, for frames of our own.
const struct rtu_line *modbus_line(void);

// serial_link.c: Modbus, by serial number.
extern const struct link serial_link;

// longwell_link.c: those of our registers that a Longwell fan has, by its own addresses.
extern const struct link longwell_link;

// bridge_link.c: LIN and iMOTION, through the bridge's console.
extern const struct link bridge_link;
// Runs a console command, and returns the lines before its `ok`. An error's line is the last.
enum link_result bridge_ask(const char *command, double timeout_s, const char **lines);
// The cause that the bridge last gave.
const char *bridge_last_error(void);
