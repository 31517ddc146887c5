// One board on a bus, by page and register index. A lost frame is tried again, and a board that
// stays silent is an error that names the likely causes.
#pragma once

#include "tools/fanwire/bus/bus.h"
#include "tools/fanwire/device/link.h"
#include "tools/fanwire/device/snapshot.h"

enum { DEVICE_TRIES = 3 };

// A board follows a new address, rate or parity after its reply.
#define DEVICE_MOVE_S 0.05

enum device_kind { DEVICE_NONE, DEVICE_FANWIRE, DEVICE_LONGWELL, DEVICE_LOADER, DEVICE_OTHER };

struct device {
    struct bus *bus;
    struct route route;
    enum device_kind kind;
    const struct link *link;
    uint16_t version; // 0 unless it is one of ours
    uint8_t fan_count, sensor_count;
    uint8_t page; // which fan and sensor an index means; the board's registers are the same in each
    // A status register whose value is known, and not 0. It proves a reply on Modbus.
    struct anchor {
        uint16_t address, value;
    } anchor;
    bool heard_garble;
};

// Asks what is there, that many times at most, and sets `device` up for it.
enum device_kind device_identify(struct device *device, struct bus *bus, struct route route,
                                 uint8_t tries);
// Succeeds for a board, whose fans and sensors it counts, or a loader that waits for an update.
bool device_find(struct device *device, struct bus *bus, struct route route, struct error *error);
// For a board alone.
bool device_connect(struct device *device, struct bus *bus, struct route route,
                    struct error *error);
struct phrase device_name(const struct device *device); // "fanwire 0.1.0" or "a Longwell fan"
// The image that a fan on that bus runs.
const char *image_name_on(enum via via);
// Whether several fans seem to answer as one.
bool device_is_shared(struct device *device);

uint8_t device_page_count(const struct device *device);
// Whether that page has a register of its own at this index.
bool device_has(const struct device *device, uint8_t page, uint8_t index);
// "the fan", or "fan 2" on a board of several.
struct phrase device_fan_name(const struct device *device);
// On a board of several, begins the error with the page's fan. Returns false.
bool device_blame_fan(const struct device *device, struct error *error);

// The page's own, from `first` up to `end`, within one block. Those that it lacks are no error.
bool device_read(struct device *device, struct snapshot *snapshot, uint8_t first, uint8_t end,
                 struct error *error);
// The same in every page.
bool device_read_pages(struct device *device, struct board_snapshot *board, uint8_t first,
                       uint8_t end, struct error *error);
// The overview of a board of several: `overview_indexes` of every fan.
bool device_read_overview(struct device *device, struct board_snapshot *board, struct error *error);
// 0 for a fan that has none.
bool device_read_serial(struct device *device, uint32_t *serial, struct error *error);
// Fails if it has no such register.
bool device_get(struct device *device, uint8_t index, uint16_t *value, struct error *error);

// `error` is set unless the result is LINK_OK. After a new address, rate or parity the device's
// route goes along. A reply may be a late one, so only reading back proves that a write was made.
enum link_result device_write(struct device *device, uint8_t first, uint8_t count,
                              const uint16_t *values, struct error *error);
bool device_put(struct device *device, uint8_t index, uint16_t value, struct error *error);
// Where the fan will be once it has this value.
struct route device_route_after(const struct device *device, struct route route, uint8_t index,
                                uint16_t value);
