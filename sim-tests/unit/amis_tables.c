// The AMIS-30621's speeds and currents, cell by cell against the datasheet's tables.
#include <math.h>

#include "proto/amis/amis.h"
#include "support/test.h"

TEST(table_7_has_vmax_in_sixteenths_and_table_8_takes_it_for_vmin_0)
{
    static const uint16_t sixteenths[16] = {1579, 2182, 2670, 3159, 3403, 3647, 3891,  4364,
                                            4852, 5341, 5829, 6317, 7294, 8728, 11658, 15564};
    for (uint8_t vmax = 0; vmax < 16; vmax++) {
        assert_int_equal(amis_vmax((uint8_t)(vmax << 4 | 5)), sixteenths[vmax]);
        assert_int_equal(amis_vmin((uint8_t)(vmax << 4)), sixteenths[vmax]);
    }
}

TEST(table_8_has_every_other_vmin_in_full_steps)
{
    static const uint16_t full_steps[15][16] = {
        {3, 4, 5, 6, 6, 7, 7, 8, 8, 10, 10, 11, 13, 15, 19, 27},
        {6, 8, 10, 11, 12, 13, 14, 15, 17, 19, 21, 23, 27, 31, 42, 57},
        {9, 12, 15, 18, 19, 21, 22, 25, 27, 31, 32, 36, 42, 50, 65, 88},
        {12, 16, 20, 24, 26, 28, 30, 32, 36, 40, 44, 48, 55, 65, 88, 118},
        {15, 21, 26, 31, 32, 35, 37, 42, 46, 51, 55, 61, 71, 84, 111, 149},
        {18, 25, 31, 36, 39, 42, 45, 50, 55, 61, 67, 72, 84, 99, 134, 179},
        {21, 30, 36, 43, 46, 50, 52, 59, 65, 72, 78, 86, 99, 118, 156, 210},
        {24, 33, 41, 49, 52, 56, 60, 67, 74, 82, 90, 97, 113, 134, 179, 240},
        {28, 38, 47, 55, 59, 64, 68, 76, 84, 93, 101, 111, 128, 153, 202, 271},
        {31, 42, 51, 61, 66, 71, 75, 84, 93, 103, 113, 122, 141, 168, 225, 301},
        {34, 47, 57, 68, 72, 78, 83, 93, 103, 114, 124, 135, 156, 187, 248, 332},
        {37, 51, 62, 73, 79, 85, 91, 101, 113, 124, 135, 147, 170, 202, 271, 362},
        {40, 55, 68, 80, 86, 93, 98, 111, 122, 135, 147, 160, 185, 221, 294, 393},
        {43, 59, 72, 86, 93, 99, 106, 118, 132, 145, 158, 172, 198, 237, 317, 423},
        {46, 64, 78, 93, 99, 107, 113, 128, 141, 156, 170, 185, 214, 256, 340, 454},
    };
    for (uint8_t vmin = 1; vmin < 16; vmin++)
        for (uint8_t vmax = 0; vmax < 16; vmax++)
            assert_int_equal(amis_vmin((uint8_t)(vmax << 4 | vmin)),
                             16 * full_steps[vmin - 1][vmax]);
}

// The datasheet's currents end at 800 mA, and double with every fourth index.
TEST(each_current_is_the_datasheets_to_a_milliamp)
{
    for (uint8_t index = 0; index < 16; index++)
        expect_near(amis_current_ma(index), 800 * pow(2, (index - 15) / 4.0), 1);
}
