// The fan at the far end, by register index. A lost frame is tried again; a fan that stays silent
// ends the tool with the likely causes, and so does Ctrl-C.
#pragma once

#include "tools/fanwire/link.h"
#include "tools/fanwire/table.h"
#include "tools/fanwire/transfer.h"

enum remote_kind { REMOTE_NONE, REMOTE_FANWIRE, REMOTE_LONGWELL, REMOTE_LOADER, REMOTE_OTHER };

// Registers as they were read. Older firmware, and a Longwell fan, have only some.
struct snapshot {
    bool has[REGISTER_COUNT];
    struct registers is;
};

// It needs `ntc_fitted`, `ntc_reading` and `causes`.
bool snapshot_has_sensor(const struct snapshot *snapshot);
// 0 if the fan has none.
uint32_t snapshot_serial(const struct snapshot *snapshot);

void remote_connect(const struct route *wanted);
// The same, but returns false in place of an exit if the unit waits in its loader.
bool remote_connect_or_find_loader(const struct route *route);
// The way to its loader, with no `show` yet.
struct transfer_port remote_loader_port(void);
// The image that a fan on that bus runs.
const char *remote_image_name(const struct route *of);
// Asks once what is there, and leaves the link to it open.
enum remote_kind remote_identify(const struct route *wanted);
const char *remote_name(void); // "fanwire 0.1.0" or "a Longwell fan"
bool remote_is_longwell(void);
const struct route *remote_route(void);

// From `first` up to `end`, within one block.
void remote_read(struct snapshot *snapshot, uint8_t first, uint8_t end);
// Exits if the fan has no such register.
uint16_t remote_get(uint8_t index);
// Returns the fan's refusal, if any. After a new address, rate or parity the link goes along.
enum link_result remote_write(uint8_t first, uint8_t count, const uint16_t *values);
// These two ask just once, and take silence.
bool remote_is_garbled(uint8_t index);
void remote_try_write(uint8_t index, uint16_t value);
// Whether several fans seem to answer as one.
bool remote_is_shared(void);
// Exits if the fan refuses.
void remote_put(uint8_t index, uint16_t value);
const char *remote_refusal_text(enum link_result result, uint8_t index, uint16_t value);
