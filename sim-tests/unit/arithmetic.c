// The core's sums, against the host's own. cases/arithmetic.c has those that differ on the chip.
#include "firmware/core/arithmetic.h"
#include "support/test.h"

// The quotient never falls as the dividend rises, so both sides of each of its steps are enough.
TEST(a_quotient_by_reciprocal_is_exact_for_every_dividend_and_divisor_of_15_bits)
{
    for (uint16_t over = 2; over <= INT16_MAX; over++) {
        for (uint16_t step = over; step <= INT16_MAX; step += over) {
            assert_int_equal(quotient_by_reciprocal(step, over), step / over);
            assert_int_equal(quotient_by_reciprocal(step - 1, over), step / over - 1);
        }
        assert_int_equal(quotient_by_reciprocal(INT16_MAX, over), INT16_MAX / over);
    }
}
