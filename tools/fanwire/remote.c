#include "tools/fanwire/remote.h"

#include <stdlib.h>

#include "firmware/modbus_rates.h"
#include "tools/fanwire/clock.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/serial.h"
#include "tools/fanwire/units.h"

enum { TRIES = 3 };

static const struct link *link;
static struct route route;
static uint16_t version;
static bool heard_garble;

const struct route *remote_route(void)
{
    return &route;
}

bool remote_is_longwell(void)
{
    return link == &longwell_link;
}

// A board with no input for one reads 0 there, with no cause, whatever `ntc_fitted` says.
bool snapshot_has_sensor(const struct snapshot *snapshot)
{
    const struct registers *is = &snapshot->is;
    return remote_is_longwell() ||
           (is->ntc_fitted && (is->ntc_reading || is->causes & NTC_LOST_CAUSES));
}

uint32_t snapshot_serial(const struct snapshot *snapshot)
{
    return (uint32_t)snapshot->is.serial_high << 16 | snapshot->is.serial_low;
}

const char *remote_image_name(const struct route *of)
{
    return of->via == VIA_MODBUS ? "fan-modbus" : of->via == VIA_LIN ? "fan-lin" : "fan-imotion";
}

static const char *ask_console(const char *command)
{
    const char *lines;
    enum link_result result = bridge_ask(command, 3, &lines);
    if (result == LINK_GONE)
        fail_gone(route.port);
    return result == LINK_OK ? lines : NULL;
}

struct transfer_port remote_loader_port(void)
{
    return (struct transfer_port){route.unit, route.via == VIA_MODBUS ? modbus_line() : NULL,
                                  ask_console, clock_sleep, NULL};
}

const char *remote_name(void)
{
    return remote_is_longwell()
               ? "a Longwell fan"
               : text_of("fanwire %u.%u.%u", version / 10000, version / 100 % 100, version % 100);
}

static void end_if_interrupted(void)
{
    if (is_interrupted())
        exit(EXIT_INTERRUPTED);
}

static enum remote_kind note_failure(enum link_result result)
{
    if (result == LINK_GONE)
        fail_gone(route.port);
    heard_garble |= result == LINK_GARBLED;
    return result < LINK_SILENT ? REMOTE_OTHER : REMOTE_NONE;
}

enum remote_kind remote_identify(const struct route *wanted)
{
    end_if_interrupted();
    route = *wanted;
    link = route.serial ? &serial_link : route.via == VIA_MODBUS ? &modbus_link : &bridge_link;
    link->follow(&route);
    enum link_result result = link->read(REGISTER_INDEX(version), 1, &version);
    if (result == LINK_OK)
        return REMOTE_FANWIRE;
    struct transfer_port port = remote_loader_port();
    if (result == LINK_BUSY && route.via != VIA_IMOTION && transfer_greet(&port, &(uint16_t){0}))
        return REMOTE_LOADER;
    if (link == &modbus_link && result != LINK_GONE) {
        enum link_result theirs = longwell_link.read(REGISTER_INDEX(rpm), 1, &(uint16_t){0});
        // Our own fans know Longwell's form too, so the first request may just have been lost.
        if (theirs == LINK_OK && link->read(REGISTER_INDEX(version), 1, &version) == LINK_OK)
            return REMOTE_FANWIRE;
        if (theirs == LINK_OK) {
            link = &longwell_link;
            return REMOTE_LONGWELL;
        }
        heard_garble |= theirs == LINK_GARBLED;
    }
    return note_failure(result);
}

static const char *likely_causes(void)
{
    if (route.via == VIA_LIN)
        return text_of("node %u at %u baud. The bridge says: %s\n"
                       "  - Has the fan power, and does it run the image fan-lin?\n"
                       "  - Has the bus its 12 V, its pull-up and a common ground?\n"
                       "  - Is its address another? `fanwire --via lin scan` finds it.\n"
                       "  - If it runs fan-imotion, use --via imotion.",
                       route.unit, route.baud, bridge_last_error());
    if (route.via == VIA_IMOTION)
        return text_of("the fan at %u baud. The bridge says: %s\n"
                       "  - Has the fan power, and does it run the image fan-imotion?\n"
                       "  - Does each TX go to the other's RX, with a common ground?\n"
                       "  - If it runs fan-lin, use --via lin.",
                       route.baud, bridge_last_error());
    if (route.serial)
        return text_of("serial number 0x%08X at %u baud, parity %s, on %s.\n"
                       "  - `fanwire scan` lists the numbers, and tries other rates.",
                       route.serial, route.baud, parity_names[route.parity], route.port);
    return text_of("unit %u at %u baud, parity %s, on %s.\n%s"
                   "  - Has the board power, and does it run the image fan-modbus?\n"
                   "  - Is its address, rate or parity another? `fanwire scan` tries them.\n"
                   "  - On RS-485, are A and B swapped, or is the ground missing?\n"
                   "  - If this port is a bridge, add --via lin or --via imotion.",
                   route.unit, route.baud, parity_names[route.parity], route.port,
                   heard_garble ? "  - Something did come back, garbled: do two fans share this "
                                  "address, or does the adapter echo what it sends?\n"
                                : "");
}

bool remote_connect_or_find_loader(const struct route *wanted)
{
    enum remote_kind kind = remote_identify(wanted);
    // The first request may also wake a LIN fan, and be lost in that.
    if (kind == REMOTE_NONE) {
        if (wanted->via == VIA_MODBUS)
            serial_await_restart();
        kind = remote_identify(wanted);
    }
    if (kind == REMOTE_NONE)
        fail(EXIT_REFUSED, "no answer from %s", likely_causes());
    if (kind == REMOTE_OTHER)
        fail(EXIT_REFUSED, "a device answers there, but it is no fanwire or Longwell fan");
    return kind != REMOTE_LOADER;
}

void remote_connect(const struct route *wanted)
{
    if (!remote_connect_or_find_loader(wanted))
        fail(EXIT_REFUSED,
             "unit %u waits in its loader with the fan at full speed; give it an image with "
             "`fanwire update`",
             route.unit);
}

static _Noreturn void fail_lost(enum link_result result)
{
    note_failure(result);
    fail(EXIT_REFUSED, "the link is lost: no more answers from %s", likely_causes());
}

static enum link_result read_block(uint8_t first, uint8_t count, uint16_t *values)
{
    enum link_result result = LINK_SILENT;
    for (uint8_t tries = 0; tries < TRIES && result >= LINK_SILENT; tries++) {
        end_if_interrupted();
        result = link->read(table_address(first), count, values);
    }
    if (result >= LINK_SILENT)
        fail_lost(result);
    return result;
}

void remote_read(struct snapshot *snapshot, uint8_t first, uint8_t end)
{
    uint16_t *values = snapshot->is.by_index;
    bool is_whole = route.via == VIA_MODBUS && end - first > 1 &&
                    read_block(first, end - first, &values[first]) == LINK_OK;
    for (uint8_t index = first; index < end; index++) {
        // Registers are only ever added at a block's end.
        bool may_exist = remote_is_longwell() || index == first || snapshot->has[index - 1];
        snapshot->has[index] =
            is_whole || (may_exist && read_block(index, 1, &values[index]) == LINK_OK);
        if (!snapshot->has[index])
            values[index] = 0;
    }
}

uint16_t remote_get(uint8_t index)
{
    uint16_t value = 0;
    if (read_block(index, 1, &value) != LINK_OK)
        fail(EXIT_REFUSED, "%s %s %s", remote_name(),
             remote_is_longwell() ? "does not tell its" : "on this board has no register",
             rows[index].name);
    return value;
}

// Where the fan will be once it has this value.
static struct route route_after(uint8_t index, uint16_t value)
{
#define AS_ELEMENT(baud) baud,
    static const uint32_t rates[] = {MODBUS_RATES(AS_ELEMENT)};
    struct route next = route;
    if (index ==
            (route.via == VIA_LIN ? REGISTER_INDEX(lin_nad) : REGISTER_INDEX(modbus_address)) &&
        route.via != VIA_IMOTION)
        next.unit = (uint8_t)value;
    if (index == REGISTER_INDEX(modbus_rate) && route.via == VIA_MODBUS)
        next.baud = rates[value];
    if (index == REGISTER_INDEX(modbus_parity) && route.via == VIA_MODBUS)
        next.parity = value;
    return next;
}

enum link_result remote_write(uint8_t first, uint8_t count, const uint16_t *values)
{
    struct route old = route, next = route_after(first, values[0]);
    bool moves = next.unit != old.unit || next.baud != old.baud || next.parity != old.parity;
    enum link_result result = LINK_SILENT;
    for (uint8_t tries = 0; tries < TRIES && result >= LINK_SILENT; tries++) {
        // If only the reply was lost, the fan has moved already.
        if (moves)
            link->follow(tries % 2 ? &next : &old);
        result = link->write(table_address(first), count, values);
    }
    if (result >= LINK_SILENT)
        fail_lost(result);
    if (moves && result == LINK_OK) {
        clock_sleep(0.05); // the fan follows after its reply
        route = next;
        link->follow(&route);
    }
    return result;
}

const char *remote_refusal_text(enum link_result result, uint8_t index, uint16_t value)
{
    const char *name = rows[index].name;
    if (result == LINK_BUSY)
        return text_of("the fan is busy with its driver chip or a save, and does not take %s now",
                       name);
    if (result == LINK_NO_REGISTER)
        return text_of("%s here has no register %s", remote_name(), name);
    if (index == REGISTER_INDEX(update_lock))
        return value ? "the fan refuses a lock, since it has no factory pin to clear one"
                     : "only the fan's factory pin clears update_lock";
    return text_of("the fan refuses %s = %s: %s", name, value_text(index, value),
                   remote_is_longwell() ? "it is outside the fan's limits"
                                        : "its board or its build does not allow that");
}

bool remote_is_garbled(uint8_t index)
{
    return link->read(table_address(index), 1, &(uint16_t){0}) == LINK_GARBLED;
}

// Two fans that say the same thing sound like one, but no two of ours have the same nonce.
bool remote_is_shared(void)
{
    enum { PROBES = 4 };
    for (uint8_t probe = 0; probe < PROBES; probe++)
        if (remote_is_garbled(REGISTER_INDEX(nonce)))
            return true;
    return false;
}

void remote_try_write(uint8_t index, uint16_t value)
{
    link->write(table_address(index), 1, &value);
}

void remote_put(uint8_t index, uint16_t value)
{
    enum link_result result = remote_write(index, 1, &value);
    if (result != LINK_OK)
        fail(EXIT_REFUSED, "%s", remote_refusal_text(result, index, value));
}
