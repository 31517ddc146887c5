// The core's sums, against the host's own in 64 bits.
#include "firmware/core/arithmetic.h"
#include "support/test.h"

static void expect_scale(uint16_t value, uint16_t times, uint16_t over)
{
    uint64_t exact = (uint64_t)value * times / over;
    assert_int_equal(scale(value, times, over), exact > UINT16_MAX ? UINT16_MAX : exact);
}

#define EDGES 1, 2, 255, 256, 0x7FFF, 0x8000, 0x8001, 0xFFFE, 0xFFFF

TEST(scale_rounds_down_and_stops_at_the_top)
{
    EACH(uint16_t, value, 0, EDGES)
        EACH(uint16_t, times, EDGES)
            EACH(uint16_t, over, EDGES)
                expect_scale(value, times, over);
    for (uint32_t round = rounds(100000, 10000000); round; round--)
        expect_scale(random_between(0, UINT16_MAX), random_between(0, UINT16_MAX) >> round % 16,
                     random_between(1, UINT16_MAX >> round / 16 % 16));
}
