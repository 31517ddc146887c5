#include "proto/ntc_curve.h"

int16_t ntc_curve_decicelsius(const FLASH uint16_t *points, uint16_t reading)
{
    uint16_t sixteenths = reading * 16, colder = *points;
    int16_t tenths = NTC_CURVE_COLDEST;
    for (uint8_t left = NTC_CURVE_POINTS - 1; left && sixteenths < colder; left--) {
        uint16_t warmer = *++points;
        if (sixteenths > warmer)
            return tenths +
                   (int16_t)((uint32_t)(colder - sixteenths) * NTC_CURVE_STEP / (colder - warmer));
        colder = warmer;
        tenths += NTC_CURVE_STEP;
    }
    return tenths;
}
