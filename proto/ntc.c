#include "proto/ntc.h"

enum { COLDEST_CELSIUS = -40, COLDEST_READING = 1022 };

// How far the reading falls from each whole degree to the next: one hex digit for each.
static const FLASH uint8_t steps[] = {
    0x01, 0x00, 0x00, 0x10, 0x00, 0x10, 0x01, 0x01, 0x00, 0x10, 0x10, 0x11, 0x01, 0x11, 0x01, 0x11,
    0x11, 0x12, 0x11, 0x21, 0x21, 0x22, 0x12, 0x22, 0x23, 0x23, 0x23, 0x32, 0x34, 0x33, 0x43, 0x44,
    0x44, 0x54, 0x54, 0x56, 0x55, 0x65, 0x66, 0x67, 0x67, 0x77, 0x77, 0x78, 0x88, 0x88, 0x88, 0x98,
    0x99, 0x99, 0x99, 0x99, 0xA9, 0x9A, 0x9A, 0xA9, 0xA9, 0xA9, 0xA9, 0xA9, 0x9A, 0x99, 0x99, 0x99,
    0x98, 0x98, 0x98, 0x88, 0x88, 0x87, 0x87, 0x77, 0x77, 0x76, 0x76, 0x66, 0x66, 0x65, 0x65, 0x56,
};

static uint8_t step_at(uint8_t degree)
{
    uint8_t pair = steps[degree / 2];
    return degree % 2 ? pair % 16 : pair / 16;
}

uint16_t ntc_reading_at(int16_t decicelsius)
{
    uint16_t reading = COLDEST_READING;
    int16_t left = decicelsius - COLDEST_CELSIUS * 10;
    for (uint8_t i = 0; i < 2 * LENGTH_OF(steps) && left > 0; i++, left -= 10)
        reading -= (uint16_t)(step_at(i) * (left < 10 ? left : 10) + 5) / 10;
    return reading;
}

int16_t ntc_decicelsius(uint16_t reading)
{
    int16_t tenths = COLDEST_CELSIUS * 10;
    uint16_t at_degree = COLDEST_READING;
    for (uint8_t i = 0; i < 2 * LENGTH_OF(steps) && reading < at_degree; i++) {
        uint8_t step = step_at(i);
        if (step && at_degree - reading < step)
            return tenths + (int16_t)((at_degree - reading) * 10 / step);
        at_degree -= step;
        tenths += 10;
    }
    return tenths;
}
