#include "firmware/core/arithmetic.h"

NEAR_THE_STEP uint16_t scale(uint16_t value, uint16_t times, uint16_t over)
{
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
