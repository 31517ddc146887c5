// The ring of slots with random contents, which now and then look like a slot's own first bytes.
#include <string.h>

#include "firmware/store.h"
#include "support/test.h"
#include "unit/bench/eeprom_array.h"

enum { SLOT_BYTES = 16, SHORT_BYTES = 8, MOST_BYTES = 2 * SLOT_BYTES - STORE_OVERHEAD_BYTES - 1 };

static uint8_t data[MOST_BYTES], stored[MOST_BYTES];
static struct store_layout layout = {.slot_size = SLOT_BYTES, .format = 0x11, .data = data};
static struct store store;

static void power_up(void)
{
    store = (struct store){0};
    memset(data, 0, sizeof data);
    store_load(&store, &layout);
}

static void save_and_lose_power(uint8_t after_polls)
{
    uint8_t wanted[MOST_BYTES] = {0};
    for (uint8_t at = 0; at < layout.size; at++)
        wanted[at] = data[at] = (uint8_t)random_between(0, 31);
    store_save(&store);
    for (; after_polls && store_is_saving(&store); after_polls--)
        store_poll(&store, &layout);
    bool was_finished = !store_is_saving(&store);
    power_up();
    if (was_finished || memcmp(data, wanted, sizeof data) == 0)
        memcpy(stored, wanted, sizeof stored);
    assert_memory_equal(data, stored, sizeof data);
}

TEST(a_record_that_grows_past_its_slot_is_always_the_old_or_the_new)
{
    for (uint32_t round = 0; round < rounds(300, 10000); round++) {
        random_seed(round + 1);
        memset(eeprom, 0xFF, sizeof eeprom);
        memset(stored, 0, sizeof stored);
        layout.slot_count = round % 2 ? 4 : 6;
        uint8_t sizes[] = {SHORT_BYTES, (uint8_t)(2 * random_between(6, MOST_BYTES / 2))};
        for (uint8_t stage = 0; stage < LENGTH_OF(sizes); stage++) {
            layout.size = sizes[stage];
            power_up();
            assert_memory_equal(data, stored, sizeof data);
            for (uint32_t saves = random_between(1, 600); saves; saves--)
                save_and_lose_power((uint8_t)random_between(1, 4 * layout.size));
        }
    }
}
