#include "firmware/fan/settings.h"

#include "firmware/fan/registers.h"
#include "firmware/store.h"
#include "hal/eeprom.h"

// Rows added to the table need no new format. A row whose meaning changes does, and a migration.
enum { FORMAT = 0x11, SLOT_SIZE = 128, MOST_SLOTS = 6, BYTES = SETTING_COUNT * sizeof(uint16_t) };
enum { SLOTS = EEPROM_BYTES / SLOT_SIZE < MOST_SLOTS ? EEPROM_BYTES / SLOT_SIZE : MOST_SLOTS };

static const FLASH struct store_layout layout = {
    0, SLOT_SIZE, SLOTS, FORMAT, BYTES, (uint8_t *)&fan.by_index[FIRST_SETTING],
};

_Static_assert(BYTES + STORE_OVERHEAD_BYTES < 2 * SLOT_SIZE - 1,
               "the settings have outgrown their two EEPROM slots");

// The debt falls by 1 in each 35 minutes, so the ration is 120 saves and then one in 70 minutes:
// 75,000 in ten years. A cell lasts for 100,000 writes.
enum { DEBT_PER_SAVE = 2, MOST_DEBT = 120 * DEBT_PER_SAVE };
// A change begins a save again, so that no record is a mix. After so many it must end first.
enum { MOST_BEGINNINGS = 8 };

static struct store store;
static struct ration {
    uint16_t steps;
    uint8_t debt, beginnings;
    bool unsaved;
    // A setting's first change is free, so that a stream to one cannot starve the others. So is the
    // first factory reset.
    bool free, was_reset;
    uint8_t changed[(SETTING_COUNT + 7) / 8];
} ration;

FLAT_IF_QUICK void settings_load(void)
{
    registers_restore(FIRST_CONTROL, false);
    bool damaged = !store_load(&store, &layout);
    if ((!LOADS_QUICKLY && registers_restore(FIRST_SETTING, true)) || damaged)
        registers_set_causes(&fan, 0, CAUSE_SETTING_REPLACED);
}

void settings_check_ranges(void)
{
    if (registers_restore(FIRST_SETTING, true))
        registers_set_causes(&fan, 0, CAUSE_SETTING_REPLACED);
}

void settings_change(uint8_t index, uint16_t value)
{
    if (fan.by_index[index] == value)
        return;
    fan.by_index[index] = value;
    fan.saving = ration.unsaved = true;

    if (!HAS_ALL_SETTINGS)
        return;
    index -= FIRST_SETTING;
    uint8_t *changed = &ration.changed[index / 8], bit = (uint8_t)(1 << index % 8);
    if (!(*changed & bit))
        ration.free = true;
    *changed |= bit;
}

static void begin_save_if_allowed(void)
{
    bool free = HAS_ALL_SETTINGS && ration.free;
    if (!free && ration.debt > MOST_DEBT - DEBT_PER_SAVE) {
        registers_set_causes(&fan, 0, CAUSE_SAVE_HELD_BACK);
        return;
    }
    if (!store_is_saving(&store))
        ration.beginnings = 0;
    if (ration.beginnings == MOST_BEGINNINGS)
        return;
    ration.beginnings++;
    if (!free)
        ration.debt += DEBT_PER_SAVE;
    ration.free = ration.unsaved = false;
    store_save(&store);
}

void settings_reset(void)
{
    if (!registers_restore(FIRST_SETTING, false) && !(fan.causes & CAUSE_SETTING_REPLACED))
        return;
    fan.saving = ration.unsaved = true;
    if (HAS_ALL_SETTINGS && !ration.was_reset)
        ration.free = ration.was_reset = true;
}

static bool go_on_saving(void)
{
    store_poll(&store, &layout);
    if (ration.unsaved)
        begin_save_if_allowed();
    if (store_is_saving(&store))
        return true;
    if (!ration.unsaved) {
        fan.saving = false;
        registers_set_causes(&fan, CAUSE_SETTING_REPLACED | CAUSE_SAVE_HELD_BACK, 0);
    }
    return false;
}

bool settings_poll(void)
{
    return fan.saving && go_on_saving();
}

void settings_pass_time(void)
{
    if (!++ration.steps && ration.debt)
        ration.debt--;
}
