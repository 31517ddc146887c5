#include "tools/fanwire/device/device.h"

#include <string.h>

#include "firmware/modbus_rates.h"
#include "proto/ntc_beta.h"
#include "tools/fanwire/device/silence.h"
#include "tools/fanwire/registers/units.h"
#include "tools/fanwire/update/transfer.h"

#define LOST "the link is lost: no more answers from"

enum { FIRST_VERSION_WITH_COUNTS = 300 };

const char *image_name_on(enum via via)
{
    return via == VIA_MODBUS ? "fan-modbus" : via == VIA_LIN ? "fan-lin" : "fan-imotion";
}

struct phrase device_name(const struct device *device)
{
    uint16_t version = device->version;
    switch (device->kind) {
    case DEVICE_FANWIRE:
        return phrase_of("fanwire %u.%u.%u", version / 10000, version / 100 % 100, version % 100);
    case DEVICE_LONGWELL:
        return phrase_of("a Longwell fan");
    case DEVICE_LOADER:
        return phrase_of("a loader that waits for an update");
    default:
        return phrase_of("another kind of device");
    }
}

static enum device_kind kind_of(struct device *device, uint8_t tries)
{
    struct bus *bus = device->bus;
    uint16_t version = 0;
    enum link_result result =
        device->link->read(device, REGISTER_INDEX(version), 1, &version, tries);
    device->version = version;
    device->anchor = (struct anchor){REGISTER_ADDRESS(version), version};
    if (result == LINK_OK)
        return version ? DEVICE_FANWIRE : DEVICE_OTHER;
    if (result == LINK_BUSY && bus->via != VIA_IMOTION &&
        transfer_greet(&(struct transfer_port){bus, device->route}, &(uint16_t){0}))
        return DEVICE_LOADER;
    // Their document does not say what a Longwell fan makes of a standard read.
    if (bus->via == VIA_MODBUS && !device->route.serial &&
        longwell_is_there(device, result == LINK_SILENT ? 1 : DEVICE_TRIES))
        return DEVICE_LONGWELL;
    device->heard_garble = result == LINK_GARBLED;
    return result < LINK_SILENT ? DEVICE_OTHER : DEVICE_NONE;
}

enum device_kind device_identify(struct device *device, struct bus *bus, struct route route,
                                 uint8_t tries)
{
    *device =
        (struct device){bus, route, .link = bus->via == VIA_MODBUS ? &modbus_link : &bridge_link,
                        .fan_count = 1, .sensor_count = 1};
    device->kind = kind_of(device, tries);
    if (device->kind == DEVICE_LONGWELL)
        device->link = &longwell_link;
    return device->kind;
}

static bool count_fans_and_sensors(struct device *device, struct error *error)
{
    struct snapshot seen = {0};
    if (!device_read(device, &seen, REGISTER_INDEX(fan_count), REGISTER_INDEX(sensor_count) + 1,
                     error))
        return false;
    if (seen.is.fan_count > MOST_PAGES || seen.is.sensor_count > MOST_PAGES)
        return error_set(error, ERROR_FAN,
                         "the board has more fans or sensors than this tool knows");
    if (seen.is.fan_count) {
        device->fan_count = seen.is.fan_count;
        device->sensor_count = seen.is.sensor_count;
    }
    return true;
}

// The first request may wake a LIN fan, or reach an Arduino's bootloader, and be lost in that.
bool device_find(struct device *device, struct bus *bus, struct route route, struct error *error)
{
    if (device_identify(device, bus, route, 1) == DEVICE_NONE && bus_may_go_on(bus, error)) {
        if (bus->via == VIA_MODBUS)
            bus_await_restart(bus);
        device_identify(device, bus, route, DEVICE_TRIES - 1);
    }
    if (device->kind == DEVICE_NONE)
        return silence_explain(device, "no answer from", error);
    if (device->kind == DEVICE_OTHER)
        return error_set(error, ERROR_FAN,
                         "a device answers there, but it is no fanwire or Longwell fan");
    return device->version < FIRST_VERSION_WITH_COUNTS || count_fans_and_sensors(device, error);
}

bool device_connect(struct device *device, struct bus *bus, struct route route, struct error *error)
{
    if (!device_find(device, bus, route, error))
        return false;
    return device->kind != DEVICE_LOADER ||
           error_set(error, ERROR_FAN,
                     "unit %u waits in its loader with the fan at full speed; give it an image "
                     "with `fanwire update`",
                     route.unit);
}

// Two fans that say the same thing sound like one, but no two of ours have the same nonce.
bool device_is_shared(struct device *device)
{
    enum { PROBES = 4 };
    for (uint8_t probe = 0; probe < PROBES; probe++)
        if (device->link->read(device, REGISTER_INDEX(nonce), 1, &(uint16_t){0}, 1) == LINK_GARBLED)
            return true;
    return false;
}

uint8_t device_page_count(const struct device *device)
{
    return device->fan_count > device->sensor_count ? device->fan_count : device->sensor_count;
}

bool device_has(const struct device *device, uint8_t page, uint8_t index)
{
    enum register_owner owner = rows[index].owner;
    return !page || (owner == OWNER_FAN && page < device->fan_count) ||
           (owner == OWNER_SENSOR && page < device->sensor_count);
}

struct phrase device_fan_name(const struct device *device)
{
    return device->fan_count > 1 ? phrase_of("fan %u", device->page + 1) : phrase_of("the fan");
}

bool device_blame_fan(const struct device *device, struct error *error)
{
    return device->fan_count > 1 &&
           error_set(error, error->kind, "%s: %s", device_fan_name(device).text, error->text);
}

// Sets `error` unless the registers were read, or found not to be there.
static enum link_result read_block(struct device *device, uint16_t address, uint8_t count,
                                   uint16_t *values, struct error *error)
{
    if (!bus_may_go_on(device->bus, error))
        return LINK_SILENT;
    enum link_result result = device->link->read(device, address, count, values, DEVICE_TRIES);
    if (result == LINK_OK || result == LINK_NO_REGISTER)
        return result;
    device->heard_garble |= result == LINK_GARBLED;
    silence_explain(device, LOST, error);
    return LINK_SILENT;
}

static bool read_run(struct device *device, struct snapshot *snapshot, uint8_t first, uint8_t end,
                     struct error *error)
{
    // Registers are only ever added at a block's end, so a read that is refused is cut in half.
    for (uint8_t at = first, count = end - first; at < end && count;) {
        if (device->kind == DEVICE_LONGWELL || device->bus->via != VIA_MODBUS)
            count = 1;
        else if (count > end - at)
            count = end - at;
        enum link_result result = read_block(device, table_address(device->page, at), count,
                                             &snapshot->is.by_index[at], error);
        if (result == LINK_SILENT)
            return false;
        memset(&snapshot->has[at], result == LINK_OK, count);
        if (result == LINK_OK || device->kind == DEVICE_LONGWELL)
            at += count;
        else
            count /= 2;
    }
    return true;
}

bool device_read(struct device *device, struct snapshot *snapshot, uint8_t first, uint8_t end,
                 struct error *error)
{
    memset(&snapshot->has[first], 0, end - first);
    for (uint8_t run = first, index = first; index <= end; index++) {
        if (index < end && device_has(device, device->page, index))
            continue;
        if (!read_run(device, snapshot, run, index, error))
            return false;
        run = index + 1;
    }
    for (uint8_t index = first; index < end; index++)
        if (!snapshot->has[index])
            snapshot->is.by_index[index] = 0;
    return true;
}

bool device_read_pages(struct device *device, struct board_snapshot *board, uint8_t first,
                       uint8_t end, struct error *error)
{
    struct device each = *device;
    for (each.page = 0; each.page < device_page_count(device); each.page++)
        if (!device_read(&each, &board->pages[each.page], first, end, error))
            return false;
    return true;
}

bool device_read_overview(struct device *device, struct board_snapshot *board, struct error *error)
{
    uint16_t values[MOST_PAGES * OVERVIEW_WORDS];
    uint8_t count = device->fan_count * OVERVIEW_WORDS;
    enum link_result result = read_block(device, OVERVIEW_BLOCK, count, values, error);
    if (result == LINK_NO_REGISTER)
        error_set(error, ERROR_FAN, "the board refuses a read of its fans' overview");
    for (uint8_t i = 0; i < count && result == LINK_OK; i++) {
        struct snapshot *fan = &board->pages[i / OVERVIEW_WORDS];
        fan->has[overview_indexes[i % OVERVIEW_WORDS]] = true;
        fan->is.by_index[overview_indexes[i % OVERVIEW_WORDS]] = values[i];
    }
    return result == LINK_OK;
}

bool device_read_serial(struct device *device, uint32_t *serial, struct error *error)
{
    struct snapshot seen = {0};
    if (!device_read(device, &seen, REGISTER_INDEX(serial_high), REGISTER_INDEX(serial_low) + 1,
                     error))
        return false;
    *serial = snapshot_serial(&seen);
    return true;
}

bool device_get(struct device *device, uint8_t index, uint16_t *value, struct error *error)
{
    enum link_result result =
        read_block(device, table_address(device->page, index), 1, value, error);
    if (result == LINK_NO_REGISTER)
        error_set(error, ERROR_FAN, "%s %s %s", device_name(device).text,
                  device->kind == DEVICE_LONGWELL ? "does not tell its"
                                                  : "on this board has no register",
                  table_name(device->page, index).text);
    return result == LINK_OK;
}

struct route device_route_after(const struct device *device, struct route route, uint8_t index,
                                uint16_t value)
{
#define AS_ELEMENT(baud) baud,
    static const uint32_t rates[] = {MODBUS_RATES(AS_ELEMENT)};
    enum via via = device->bus->via;
    if ((via == VIA_LIN && index == REGISTER_INDEX(lin_nad)) ||
        (via == VIA_MODBUS && index == REGISTER_INDEX(modbus_address)))
        route.unit = (uint8_t)value;
    if (via == VIA_MODBUS && index == REGISTER_INDEX(modbus_rate) && value < COUNT_OF(rates))
        route.line.baud = rates[value];
    if (via == VIA_MODBUS && index == REGISTER_INDEX(modbus_parity) && value < PARITY_COUNT)
        route.line.parity = value;
    return route;
}

static void explain_refusal(const struct device *device, enum link_result result, uint8_t index,
                            uint16_t value, struct error *error)
{
    struct phrase numbered = table_name(device->page, index);
    const char *name = numbered.text;
    if (result == LINK_BUSY)
        error_set(error, ERROR_FAN,
                  "the fan is busy with its driver chip or a save, and does not take %s now", name);
    else if (result == LINK_NO_REGISTER)
        error_set(error, ERROR_FAN, "%s here has no register %s", device_name(device).text, name);
    else if (index == REGISTER_INDEX(stop_cuts_supply) && device->fan_count > 1)
        error_set(error, ERROR_FAN, "the board refuses %s, since that fan has no supply switch",
                  name);
    else if (index == REGISTER_INDEX(curve_sensors) || index == REGISTER_INDEX(reference_sensor))
        error_set(error, ERROR_FAN,
                  "the fan refuses %s = %s: its board has %u of the 4 sensors, or it is built "
                  "without WITH_MIXING",
                  name, value_text(index, value).text, device->sensor_count);
    else if (index == REGISTER_INDEX(ntc_beta) && value && value < NTC_LEAST_BETA)
        error_set(error, ERROR_FAN, "the fan refuses %s = %u: a beta is %u at least", name, value,
                  NTC_LEAST_BETA);
    else if (index == REGISTER_INDEX(update_lock))
        error_set(error, ERROR_FAN,
                  value ? "the fan refuses a lock, since it has no factory pin to clear one"
                        : "only the fan's factory pin clears update_lock");
    else
        error_set(error, ERROR_FAN, "the fan refuses %s = %s: %s", name,
                  value_text(index, value).text,
                  device->kind == DEVICE_LONGWELL ? "it is outside the fan's limits"
                  : table_is_pid(index)
                      ? "that ID is reserved, or is its other frame's"
                      : "its board or its build does not allow that, as on a small chip");
}

// A refusal may be one for another master, so it is believed only when it is repeated.
enum link_result device_write(struct device *device, uint8_t first, uint8_t count,
                              const uint16_t *values, struct error *error)
{
    struct route old = device->route, next = device_route_after(device, old, first, values[0]);
    bool moves = next.unit != old.unit || !is_same_line(next.line, old.line);
    enum link_result result = LINK_SILENT, refusal = LINK_OK;
    for (uint8_t tries = 0, unanswered = 0; tries < 4 * DEVICE_TRIES; tries++) {
        // If only the reply was lost, the fan has moved already.
        device->route = unanswered % 2 ? next : old;
        result = device->link->write(device, table_address(device->page, first), count, values);
        unanswered += result >= LINK_SILENT;
        if (result == LINK_OK || result == refusal || unanswered == (1 + moves) * DEVICE_TRIES)
            break;
        refusal = result < LINK_SILENT ? result : refusal;
    }
    device->route = result == LINK_OK ? next : old;
    if (result == LINK_OK && moves)
        bus_sleep(device->bus, DEVICE_MOVE_S);
    else if (result >= LINK_SILENT)
        silence_explain(device, LOST, error);
    else if (result != LINK_OK)
        explain_refusal(device, result, first, values[0], error);
    return result;
}

bool device_put(struct device *device, uint8_t index, uint16_t value, struct error *error)
{
    return device_write(device, index, 1, &value, error) == LINK_OK;
}
