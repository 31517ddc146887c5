#include "tools/fanwire/device/scan.h"

#include <math.h>
#include <string.h>

#include "tools/fanwire/bus/console.h"
#include "tools/fanwire/bus/discovery.h"

// A line that has fans gets this long for all its addresses, so a short range is asked patiently.
#define PATIENCE_S 5.0
#define LIN_SCAN_S 5.0

enum { MOST_LINES = 8 * PARITY_COUNT };

struct scan {
    struct bus *bus;
    const struct scan_plan *plan;
    uint32_t found;
    bool heard_collision, is_unsure;
    struct discovery discovery;    // the units of the line that have a serial number
    bool is_listed[UINT8_MAX + 1]; // by address
};

static void note(const struct scan *scan, struct phrase phrase)
{
    scan->bus->observer->note(phrase.text);
}

static bool goes_on(const struct scan *scan)
{
    return bus_may_go_on(scan->bus, &(struct error){0});
}

static double share_at(const struct scan *scan, uint8_t unit)
{
    return (unit - scan->plan->first) / (scan->plan->last - scan->plan->first + 1.0);
}

// Something has answered there. Returns whether it has told what it is.
static bool report(struct scan *scan, struct route route, struct device *device)
{
    uint32_t serial = route.serial;
    if (device_identify(device, scan->bus, route, DEVICE_TRIES) == DEVICE_NONE) {
        note(scan, phrase_of(device->heard_garble
                                 ? "unit %u answers garbled: several fans may have that address"
                                 : "unit %u has answered, but does so no more",
                             route.unit));
        scan->heard_collision |= device->heard_garble;
        scan->is_unsure = true;
        return false;
    }
    // Fans that share the address garble this, which is found next.
    if (device->kind == DEVICE_FANWIRE && !route.serial)
        device_read_serial(device, &serial, &(struct error){0});
    scan->plan->report(scan->plan->context, device, serial);
    scan->found++;
    return true;
}

static enum rtu_result probe(const struct scan *scan, struct line line, uint8_t unit, double wait_s)
{
    struct phrase step =
        scan->bus->port->is_gateway
            ? phrase_of("asking the gateway: unit %u", unit)
            : phrase_of("%u baud, parity %s: unit %u", line.baud, parity_names[line.parity], unit);
    scan->bus->observer->progress(share_at(scan, unit), step.text);
    return goes_on(scan) ? discovery_probe(scan->bus, line, unit, wait_s) : RTU_SILENT;
}

static bool is_shared(struct device *device)
{
    device->route.serial = 0;
    return (device->kind == DEVICE_FANWIRE && device_is_shared(device)) ||
           discovery_hears_second_reply(device->bus);
}

static void report_discovered(struct scan *scan, struct line line, uint8_t address)
{
    struct device device = {0};
    for (size_t i = 0; i < scan->discovery.count; i++) {
        const struct discovered_unit *unit = &scan->discovery.units[i];
        if (unit->address == address) {
            report(scan, (struct route){line, address, unit->serial}, &device);
            scan->is_listed[address] = true;
        }
    }
    if (discovery_is_shared(&scan->discovery, address))
        note(scan,
             phrase_of("those fans share address %u: `fanwire address all` numbers them", address));
    else if (device.kind != DEVICE_NONE && is_shared(&device))
        note(scan,
             phrase_of("another unit has address %u too: `fanwire address all` moves this one",
                       address));
}

static void ask_address(struct scan *scan, struct line line, uint8_t unit, double wait_s)
{
    struct device device;
    enum rtu_result result = probe(scan, line, unit, wait_s);
    if (result == RTU_GARBLED)
        result = probe(scan, line, unit, wait_s);
    if (result == RTU_SILENT)
        return;
    scan->is_listed[unit] = true;
    if (report(scan, (struct route){line, .unit = unit}, &device) && is_shared(&device)) {
        note(scan, phrase_of("unit %u answers garbled: several fans may have that address", unit));
        scan->heard_collision = true;
    }
}

// A reply that comes too late for its own request is overheard during a later one. Its unit is then
// asked again, and so are all the others if replies have been lost or late.
static void scan_line(struct scan *scan, struct line line, bool has_answered)
{
    const struct scan_plan *plan = scan->plan;
    struct rtu_state *rtu = &scan->bus->rtu;
    double wait_s =
        has_answered ? fmin(PATIENCE_S / (plan->last - plan->first + 1), RTU_PATIENT_S) : 0;
    for (uint8_t unit = plan->first; unit <= plan->last; unit++)
        report_discovered(scan, line, unit);
    for (uint8_t pass = 0; pass < 2 && (!pass || (rtu->is_in_doubt && scan->found)); pass++)
        for (uint8_t unit = plan->first; unit <= plan->last; unit++)
            if (!scan->is_listed[unit])
                ask_address(scan, line, unit, wait_s);
    if (wait_s < RTU_PATIENT_S && goes_on(scan))
        rtu_listen(scan->bus, RTU_PATIENT_S - wait_s);
    for (uint8_t unit = plan->first; unit <= plan->last; unit++)
        for (uint8_t tries = 0;
             tries < DEVICE_TRIES && rtu->was_overheard[unit] && !scan->is_listed[unit]; tries++)
            ask_address(scan, line, unit, RTU_PATIENT_S);
    if (scan->found && rtu->is_in_doubt && !scan->heard_collision)
        note(scan, phrase_of("some replies came late or garbled, so a fan may have been missed"));
}

// The likeliest first.
static size_t list_lines(const struct scan *scan, struct line *lines)
{
    static const uint32_t rates[] = {9600, 19200, 38400, 115200, 57600, 4800, 14400, 2400};
    static const enum line_parity parities[] = {EVEN_PARITY, NO_PARITY, ODD_PARITY};
    const struct scan_plan *plan = scan->plan;
    bool varies_baud = plan->varies_baud && !scan->bus->port->is_gateway;
    bool varies_parity = plan->varies_parity && !scan->bus->port->is_gateway;
    size_t count = 0;
    for (size_t rate = 0; rate < (varies_baud ? COUNT_OF(rates) : 1); rate++)
        for (size_t parity = 0; parity < (varies_parity ? PARITY_COUNT : 1); parity++)
            lines[count++] =
                (struct line){varies_baud ? rates[rate] : plan->route.line.baud,
                              varies_parity ? parities[parity] : plan->route.line.parity};
    return count;
}

static bool shows_life(struct scan *scan, struct line line, uint8_t likeliest, double wait_s)
{
    bool is_whole = goes_on(scan) && discovery_search(scan->bus, line, &scan->discovery);
    scan->is_unsure |= !is_whole && scan->discovery.count;
    return scan->discovery.count || probe(scan, line, likeliest, wait_s) == RTU_ANSWERED ||
           probe(scan, line, scan->plan->first, wait_s) == RTU_ANSWERED;
}

static bool is_over(const struct scan *scan)
{
    return scan->found || scan->heard_collision || scan->discovery.count || !goes_on(scan);
}

// A bus has one rate and parity, so the first line with an answer ends the search.
static void scan_modbus(struct scan *scan)
{
    const struct scan_plan *plan = scan->plan;
    struct line lines[MOST_LINES];
    size_t count = list_lines(scan, lines);
    uint8_t likeliest = plan->route.unit;
    likeliest = likeliest >= plan->first && likeliest <= plan->last ? likeliest : plan->last;
    if (probe(scan, lines[0], likeliest, RTU_PATIENT_S) != RTU_ANSWERED)
        bus_await_restart(scan->bus);

    for (size_t i = 0; i < count && !is_over(scan); i++)
        if (shows_life(scan, lines[i], likeliest, i ? 0 : RTU_PATIENT_S))
            scan_line(scan, lines[i], true);
    for (size_t i = 0; i < count && !is_over(scan); i++)
        scan_line(scan, lines[i], false);
}

static bool scan_lin(struct scan *scan, struct error *error)
{
    struct bus *bus = scan->bus;
    struct route route = scan->plan->route;
    struct device device;
    if (bus_set_line(bus, route.line))
        console_ask(bus, LIN_SCAN_S, "lin wake");
    for (route.unit = scan->plan->first; route.unit <= scan->plan->last && goes_on(scan);
         route.unit++) {
        bus->observer->progress(
            share_at(scan, route.unit),
            phrase_of("LIN at %u baud: node %u", route.line.baud, route.unit).text);
        if (console_ask(bus, LIN_SCAN_S, "lin scan %u %u", route.unit, route.unit) == CONSOLE_OK) {
            if (strncmp(bus->console.answer, "node ", 5) == 0)
                report(scan, route, &device);
        } else if (strstr(bus->console.last_error.text, "several")) {
            note(scan, bus->console.last_error);
            scan->heard_collision = true;
        } else if (goes_on(scan)) {
            return error_set(error, ERROR_FAN, "the bridge says: %s", bus->console.last_error.text);
        }
    }
    return true;
}

bool scan_run(struct bus *bus, const struct scan_plan *plan, struct error *error)
{
    struct scan scan = {.bus = bus, .plan = plan};
    struct device device;
    if (bus->via == VIA_MODBUS)
        scan_modbus(&scan);
    else if (bus->via == VIA_LIN ? !scan_lin(&scan, error)
                                 : !device_connect(&device, bus, plan->route, error))
        return false;
    if (bus->via == VIA_IMOTION)
        report(&scan, plan->route, &device);

    if (!bus_may_go_on(bus, error))
        return false;
    if (scan.heard_collision)
        return error_set(error, ERROR_FAN,
                         "power the fans one at a time, and give each an address of its own");
    if (scan.is_unsure)
        return error_set(error, ERROR_FAN, "replies were lost, so the list may not be whole");
    if (!scan.found && scan.discovery.count)
        return error_set(error, ERROR_FAN,
                         "nothing answers from address %u to %u, but a fan does at %u", plan->first,
                         plan->last, scan.discovery.units[0].address);
    if (!scan.found)
        return error_set(
            error, ERROR_FAN,
            "nothing answers from address %u to %u on %s: check the power, the wires and the image",
            plan->first, plan->last, bus->port->name);
    return true;
}
