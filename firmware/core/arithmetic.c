#include "firmware/core/arithmetic.h"

OUT_OF_LINE uint16_t scale(uint16_t value, uint16_t times, uint16_t over)
{
    uint32_t result = (uint32_t)value * times / over;
    return result >> 16 ? UINT16_MAX : (uint16_t)result;
}

uint16_t between(uint16_t from, uint16_t to, uint16_t part, uint16_t whole)
{
    uint16_t way = scale(distance(from, to), part, whole);
    return to > from ? from + way : from - way;
}

OUT_OF_LINE uint16_t less_a(enum part part, uint16_t value)
{
    return value - (value >> part);
}

OUT_OF_LINE uint16_t distance(uint16_t a, uint16_t b)
{
    return a > b ? a - b : b - a;
}

OUT_OF_LINE void count_up(uint16_t *count)
{
    if (*count != UINT16_MAX)
        ++*count;
}
