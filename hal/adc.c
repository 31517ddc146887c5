#include "hal/adc.h"

#include "hal/board.h"

// Full resolution needs an ADC clock of 50 to 200 kHz.
#define PRESCALE_SELECT (F_CPU > 12800000 ? 7 : 6)

void adc_open(uint16_t inputs)
{
    DIDR0 = inputs & (_BV(CHIP_ADC_PINS) - 1);
#ifdef MUX5
    DIDR2 = inputs >> 8;
#endif
}

void adc_start(uint8_t input)
{
#ifdef MUX5
    ADCSRB = input >= 8 ? _BV(MUX5) : 0;
    input %= 8;
#endif
    ADMUX = _BV(REFS0) | input;
    ADCSRA = _BV(ADEN) | _BV(ADSC) | PRESCALE_SELECT;
}

uint16_t adc_result(void)
{
    return ADC;
}
