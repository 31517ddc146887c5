// scale() on the chip, where it is partly assembly, against the host's own sums in 64 bits.
#include <string.h>

#include "probes/probes.h"
#include "support/bench.h"

static void expect_scale(uint16_t value, uint16_t times, uint16_t over)
{
    uint16_t words[] = {value, times, over, 0};
    uint8_t *on_chip = board->chip->data + PROBE_RESULTS_ADDRESS;
    memcpy(on_chip, words, sizeof words);
    run(US(40)); // the sum that was under way, and then ours
    memcpy(words, on_chip, sizeof words);
    uint64_t exact = (uint64_t)value * times / over;
    assert_int_equal(words[3], exact > UINT16_MAX ? UINT16_MAX : exact);
}

#define EDGES 1, 2, 255, 256, 0x7FFF, 0x8000, 0x8001, 0xFFFE, 0xFFFF

TEST(scale_rounds_down_and_stops_at_the_top)
{
    power_up_bare("probes/scale", "nano");
    EACH(uint16_t, value, 0, EDGES)
        EACH(uint16_t, times, EDGES)
            EACH(uint16_t, over, EDGES)
                expect_scale(value, times, over);
    for (uint32_t round = rounds(10000, 1000000); round; round--)
        expect_scale(random_between(0, UINT16_MAX), random_between(0, UINT16_MAX) >> round % 16,
                     random_between(1, UINT16_MAX >> round / 16 % 16));
}
