#include "firmware/core/arithmetic.h"

#include "firmware/parts.h"

// Long division for a quotient of 16 bits, in half the rounds that the C library takes.
static uint16_t short_quotient(uint32_t dividend, uint16_t divisor)
{
    uint16_t rest = dividend >> 16, bits = (uint16_t)dividend;
    if (rest >= divisor)
        return UINT16_MAX;
    // The dividend's bits leave at the top, as the quotient's come in at the bottom.
    for (uint8_t left = 16; left; left--) {
        bool carries = rest & 0x8000;
        rest <<= 1;
        if (bits & 0x8000)
            rest++;
        bits <<= 1;
        if (carries || rest >= divisor) {
            rest -= divisor;
            bits++;
        }
    }
    return bits;
}

NEAR_THE_STEP uint16_t scale(uint16_t value, uint16_t times, uint16_t over)
{
    if (HAS_FAST_CODE) // it costs 30 bytes
        return short_quotient((uint32_t)value * times, over);
    uint32_t result = (uint32_t)value * times / over;
    return result >> 16 ? UINT16_MAX : (uint16_t)result;
}

uint16_t between(uint16_t from, uint16_t to, uint16_t part, uint16_t whole)
{
    uint16_t way = scale(distance(from, to), part, whole);
    return to > from ? from + way : from - way;
}

NEAR_THE_STEP uint16_t less_a(enum part part, uint16_t value)
{
    return value - (value >> part);
}

NEAR_THE_STEP uint16_t distance(uint16_t a, uint16_t b)
{
    return a > b ? a - b : b - a;
}

NEAR_THE_STEP void count_up(uint16_t *count)
{
    if (*count != UINT16_MAX)
        ++*count;
}
