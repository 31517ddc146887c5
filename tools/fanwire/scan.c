// Finds fans whose address, rate or parity is not known.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "proto/modbus/modbus.h"
#include "tools/fanwire/commands.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/progress.h"
#include "tools/fanwire/remote.h"
#include "tools/fanwire/serial.h"
#include "tools/fanwire/wall.h"

enum { LAST_LIN_NODE = 125, MOST_LINES = 8 * PARITY_COUNT };

struct scan {
    const struct options *options;
    uint8_t first, last;
    uint32_t found;
    bool heard_collision;
    struct wall wall; // the units of the line that have a serial number
};

static void print_json(const struct scan *scan, const struct route *route, uint32_t serial,
                       const char *image, const char *name)
{
    printf("%s{\"unit\": %u, \"baud\": %u", scan->found ? ", " : "[", route->unit, route->baud);
    if (route->via == VIA_MODBUS)
        printf(", \"parity\": \"%s\"", parity_names[route->parity]);
    if (serial)
        printf(", \"serial\": \"0x%08X\"", serial);
    if (image)
        printf(", \"image\": \"%s\"", image);
    printf(", \"firmware\": \"%s\"}", name);
}

static void print_line(const struct route *route, uint32_t serial, const char *image,
                       const char *name)
{
    if (route->via == VIA_MODBUS)
        printf("--unit %u --baud %u --parity %s", route->unit, route->baud,
               parity_names[route->parity]);
    else if (route->via == VIA_LIN)
        printf("--via lin --unit %u", route->unit);
    else
        printf("--via imotion --baud %u", route->baud);
    printf("  # %s%s%s%s\n", serial ? text_of("0x%08X, ", serial) : "", image ? image : "",
           image ? ", " : "", name);
}

static void report(struct scan *scan, const struct route *route)
{
    struct snapshot seen = {0};
    enum remote_kind kind = remote_identify(route);
    const char *name = kind == REMOTE_FANWIRE || kind == REMOTE_LONGWELL ? remote_name()
                       : kind == REMOTE_LOADER ? "a loader that waits for an update"
                                               : "another kind of device";
    const char *image = kind == REMOTE_FANWIRE ? remote_image_name(route) : NULL;
    if (image && !route->serial && !remote_is_garbled(REGISTER_INDEX(serial_low)))
        remote_read(&seen, REGISTER_INDEX(serial_high), REGISTER_INDEX(serial_low) + 1);
    uint32_t serial = route->serial ? route->serial : snapshot_serial(&seen);
    progress_clear();
    if (scan->options->json)
        print_json(scan, route, serial, image, name);
    else
        print_line(route, serial, image, name);
    fflush(stdout);
    scan->found++;
}

static enum link_result probe(struct route route, uint8_t unit, double share)
{
    char step[60];
    if (is_interrupted())
        exit(EXIT_INTERRUPTED);
    snprintf(step, sizeof step, "%u baud, parity %s: unit %u", route.baud,
             parity_names[route.parity], unit);
    progress_show(share, step);
    route.unit = unit;
    modbus_link.follow(&route);
    enum link_result result = modbus_probe();
    if (result == LINK_GONE)
        fail_gone(route.port);
    return result;
}

// Two fans that say the same thing sound like one, but no two of ours have the same nonce.
static bool is_shared(void)
{
    enum link_result result = LINK_OK;
    for (uint8_t tries = 0; tries < 4 && result == LINK_OK; tries++)
        result = modbus_link.read(REGISTER_INDEX(nonce), 1, &(uint16_t){0});
    return result == LINK_GARBLED || wall_hears_second_reply(modbus_line());
}

static bool has_serial_units(struct scan *scan, const struct route *route)
{
    modbus_link.follow(route);
    return wall_scan(modbus_line(), &scan->wall) && scan->wall.count;
}

// Returns whether any of the units that the scan by serial number found has this address.
static bool report_serial_units(struct scan *scan, struct route route)
{
    for (size_t i = 0; i < scan->wall.count; i++) {
        if (scan->wall.units[i].address == route.unit) {
            route.serial = scan->wall.units[i].serial;
            report(scan, &route);
        }
    }
    if (!route.serial)
        return false;
    modbus_link.follow(&route);
    if (wall_is_shared(&scan->wall, route.unit))
        warn("those fans share address %u: `fanwire address all` numbers them", route.unit);
    else if (is_shared())
        warn("another unit has address %u too: `fanwire address all` moves this one", route.unit);
    return true;
}

static void scan_line(struct scan *scan, struct route route)
{
    bool is_listed[MODBUS_LAST_ADDRESS + 1] = {0};
    for (route.unit = scan->first; route.unit <= scan->last; route.unit++)
        is_listed[route.unit] = report_serial_units(scan, route);
    for (route.unit = scan->first; route.unit <= scan->last; route.unit++) {
        if (is_listed[route.unit])
            continue;
        double share = (route.unit - scan->first) / (scan->last - scan->first + 1.0);
        enum link_result result = probe(route, route.unit, share);
        if (result == LINK_GARBLED)
            result = probe(route, route.unit, share);
        if (result == LINK_OK)
            report(scan, &route);
        if (result == LINK_GARBLED || (result == LINK_OK && is_shared())) {
            progress_clear();
            warn("unit %u answers garbled: several fans may have that address", route.unit);
            scan->heard_collision = true;
        }
    }
}

// The likeliest first. What the command line gives is not varied.
static size_t list_lines(const struct options *options, struct route *lines)
{
    static const uint32_t rates[] = {9600, 19200, 38400, 115200, 57600, 4800, 14400, 2400};
    static const enum parity parities[] = {PARITY_EVEN, PARITY_NONE, PARITY_ODD};
    size_t count = 0;
    for (size_t rate = 0; rate < (options->has_baud ? 1 : COUNT_OF(rates)); rate++) {
        for (size_t parity = 0; parity < (options->has_parity ? 1 : PARITY_COUNT); parity++) {
            lines[count] = options->route;
            lines[count].baud = options->has_baud ? options->route.baud : rates[rate];
            lines[count++].parity = options->has_parity ? options->route.parity : parities[parity];
        }
    }
    return count;
}

// A bus has one rate and parity, so the first line with an answer ends the search.
static void scan_modbus(struct scan *scan)
{
    struct route lines[MOST_LINES];
    size_t count = list_lines(scan->options, lines);
    uint8_t usual = scan->options->route.unit;
    usual = usual >= scan->first && usual <= scan->last ? usual : scan->last;
    if (probe(lines[0], usual, 0) != LINK_OK)
        serial_await_restart();

    for (size_t i = 0; i < count && !scan->found && !scan->wall.count; i++)
        if (has_serial_units(scan, &lines[i]) || probe(lines[i], usual, 0) == LINK_OK ||
            probe(lines[i], scan->first, 0) == LINK_OK)
            scan_line(scan, lines[i]);
    for (size_t i = 0; i < count && !scan->found && !scan->heard_collision && !scan->wall.count;
         i++)
        scan_line(scan, lines[i]);
}

static void scan_lin(struct scan *scan)
{
    struct route route = scan->options->route;
    const char *lines;
    bridge_link.follow(&route);
    bridge_ask("lin wake", 1, NULL);
    for (route.unit = scan->first; route.unit <= scan->last && !is_interrupted(); route.unit++) {
        progress_show((route.unit - scan->first) / (scan->last - scan->first + 1.0),
                      text_of("LIN at %u baud: node %u", route.baud, route.unit));
        if (bridge_ask(text_of("lin scan %u %u", route.unit, route.unit), 5, &lines) == LINK_OK) {
            if (strncmp(lines, "node ", 5) == 0)
                report(scan, &route);
            continue;
        }
        progress_clear();
        if (!strstr(bridge_last_error(), "several"))
            fail(EXIT_REFUSED, "the bridge says: %s", bridge_last_error());
        warn("%s", bridge_last_error());
        scan->heard_collision = true;
    }
}

void command_scan(const struct options *options)
{
    enum via via = options->route.via;
    struct scan scan = {options, 1, .last = via == VIA_LIN ? LAST_LIN_NODE : MODBUS_LAST_ADDRESS};
    if (options->route.serial)
        fail(EXIT_WRONG_CALL, "scan finds serial numbers, and takes no --serial");
    if (options->word_count > 1)
        scan.first = (uint8_t)number_argument("the first address", options->words[1], 1, scan.last);
    if (options->word_count > 2)
        scan.last =
            (uint8_t)number_argument("the last address", options->words[2], scan.first, scan.last);
    if (options->has_unit && options->word_count == 1)
        scan.first = scan.last = options->route.unit;

    if (via == VIA_MODBUS) {
        scan_modbus(&scan);
    } else if (via == VIA_LIN) {
        scan_lin(&scan);
    } else {
        remote_connect(&options->route);
        report(&scan, &options->route);
    }
    progress_clear();
    if (options->json)
        puts(scan.found ? "]" : "[]");
    if (is_interrupted())
        exit(EXIT_INTERRUPTED);
    if (scan.heard_collision)
        fail(EXIT_REFUSED, "power the fans one at a time, and give each an address of its own");
    if (!scan.found)
        fail(EXIT_REFUSED, "nothing answers on %s: check the power, the wires and the image",
             options->route.port);
}
