// A factory reset also gives the fan its factory address, rate and parity. A board file may have
// its own, so the fan must be looked for.
#include <string.h>

#include "proto/modbus/by_serial.h"
#include "tools/fanwire/device/address.h"
#include "tools/fanwire/device/store.h"

static struct route factory_route(const struct device *device)
{
    static const uint8_t indexes[] = {REGISTER_INDEX(modbus_address), REGISTER_INDEX(modbus_rate),
                                      REGISTER_INDEX(modbus_parity), REGISTER_INDEX(lin_nad)};
    struct route route = device->route;
    for (size_t i = 0; i < COUNT_OF(indexes); i++)
        route = device_route_after(device, route, indexes[i], (uint16_t)rows[indexes[i]].initial);
    return route;
}

// Whether it is this fan that answers there. Only some fans have a serial number to go by.
static bool is_at(struct device *device, struct route route, uint32_t serial)
{
    struct device found;
    uint32_t its_serial;
    struct error ignored;
    if (device_identify(&found, device->bus, route, DEVICE_TRIES - 1) != DEVICE_FANWIRE ||
        !device_read_serial(&found, &its_serial, &ignored) || its_serial != serial)
        return false;
    device->route = route;
    return true;
}

static bool follow(struct device *device, struct route factory, uint32_t serial,
                   struct error *error)
{
    struct route old = device->route,
                 by_serial = {factory.line, .serial = serial & BY_SERIAL_NUMBER_MASK};
    bus_sleep(device->bus, DEVICE_MOVE_S);
    if (is_at(device, factory, serial) || is_at(device, old, serial))
        return true;
    uint16_t unit = 0;
    if (!serial || device->bus->via != VIA_MODBUS || !is_at(device, by_serial, serial))
        return bus_may_go_on(device->bus, error) &&
               error_set(error, ERROR_FAN,
                         "the fan no longer answers, here or at the usual factory address, so the "
                         "reset could not be checked. Its board may have another: `fanwire scan` "
                         "finds it");
    if (!device_get(device, REGISTER_INDEX(modbus_address), &unit, error))
        return false;
    device->route = (struct route){factory.line, .unit = (uint8_t)unit};
    return true;
}

static bool check_way_is_free(struct device *device, struct route factory, struct error *error)
{
    uint16_t unit = device->route.unit;
    if (device->route.serial && !device_get(device, REGISTER_INDEX(modbus_address), &unit, error))
        return false;
    factory.serial = 0;
    return unit == factory.unit || !address_is_taken(device, factory) ||
           error_set(error, ERROR_FAN,
                     "a reset would move the fan to address %u, where something answers already; "
                     "move that first. Nothing was written",
                     factory.unit);
}

static bool reset(struct device *device, struct error *error)
{
    struct route factory = factory_route(device);
    uint32_t serial;
    if (!device_read_serial(device, &serial, error) || !check_way_is_free(device, factory, error))
        return false;
    // If only the reply was lost, the fan has moved already, and is asked again where it is now.
    enum link_result result = device_write(device, REGISTER_INDEX(factory_reset), 1,
                                           &(uint16_t){FACTORY_RESET_KEY}, error);
    if ((result != LINK_OK && result < LINK_SILENT) || !follow(device, factory, serial, error))
        return false;
    return (result == LINK_OK ||
            device_put(device, REGISTER_INDEX(factory_reset), FACTORY_RESET_KEY, error)) &&
           store_await_saved(device, error);
}

static bool are_usual_defaults(const struct snapshot *seen)
{
    for (uint8_t index = FIRST_SETTING; index < REGISTER_COUNT; index++)
        if (seen->has[index] && seen->is.by_index[index] != (uint16_t)rows[index].initial)
            return false;
    return true;
}

// `is_shown` tells whether the settings, in all pages, bear the reset out.
static bool reset_and_compare(struct device *device, struct board_snapshot *before, bool *is_shown,
                              struct error *error)
{
    struct board_snapshot after = {0};
    bool are_usual = true, have_changed = false;
    if (!device_read_pages(device, before, FIRST_SETTING, REGISTER_COUNT, error) ||
        !reset(device, error) ||
        !device_read_pages(device, &after, FIRST_SETTING, REGISTER_COUNT, error))
        return false;
    for (uint8_t page = 0; page < MOST_PAGES; page++) {
        const uint16_t *old = before->pages[page].is.by_index, *new = after.pages[page].is.by_index;
        are_usual &= are_usual_defaults(&after.pages[page]);
        have_changed |= memcmp(old, new, REGISTER_COUNT * sizeof *old) != 0;
    }
    *is_shown = are_usual || have_changed;
    return true;
}

static bool flip_lin_classic(struct device *device, const struct snapshot *seen,
                             struct error *error)
{
    struct changes changes = {0};
    changes_give(&changes, REGISTER_INDEX(lin_classic), !seen->is.lin_classic);
    return store_settings(device, changes, error);
}

// On Modbus the reply may be an old one. If nothing has changed, the fan may have had its board's
// own defaults already. A setting that means nothing on this bus is then changed, for a reset to
// undo.
bool store_factory_settings(struct device *device, struct error *error)
{
    struct board_snapshot before = {0};
    bool is_shown = false;
    if (device->kind == DEVICE_LONGWELL)
        return error_set(error, ERROR_FAN, "a Longwell fan has no factory reset");
    device->page = 0;
    if (device->bus->via != VIA_MODBUS)
        return reset(device, error);
    if (!reset_and_compare(device, &before, &is_shown, error))
        return false;
    if (!is_shown && !(flip_lin_classic(device, &before.pages[0], error) &&
                       reset_and_compare(device, &before, &is_shown, error)))
        return error_set(error, error->kind, "the reset does not show in the fan's settings: %s",
                         error->text);
    return is_shown ||
           (flip_lin_classic(device, &before.pages[0], error) &&
            error_set(error, ERROR_FAN, "the reset does not show in the fan's settings"));
}
