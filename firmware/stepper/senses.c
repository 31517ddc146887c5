#include "firmware/stepper/stepper.h"
#include "hal/adc.h"
#include "hal/clock.h"

// The compiler works these out; the image has no floating point.
#define OHMS_AT(celsius)                                                                           \
    (GAUGE_NTC_OHMS *                                                                              \
     __builtin_exp(GAUGE_NTC_BETA / ((celsius) + 273.15) - GAUGE_NTC_BETA / 298.15))
#define NTC_READING(celsius)                                                                       \
    ((uint16_t)(1024 / (1 + GAUGE_NTC_SERIES_OHMS / OHMS_AT(celsius)) + 0.5))
#define SUPPLY_READING(volts) ((uint16_t)((volts) / GAUGE_SUPPLY_FULL_VOLTS * 1024 + 0.5))

// The chip's typical thresholds. STEPPER_HOT_C is its Ttw, which a build may lower.
#define SHUT_DOWN_C (STEPPER_HOT_C + 10)
#define COLD_C (-7)
#define UV1_VOLTS 8.3
#define UV2_VOLTS 7.5

enum { STEADY_SCANS = 2, SCANS_TO_KNOW = STEADY_SCANS + 1 };

// A three-state input is read with the probe resistor pulling each way. Only an open one follows.
struct three_state {
    uint8_t levels, steady_levels, steady_scans;
};

enum { TIED_LOW = 0, OPEN = 2, TIED_HIGH = 3 }; // with the probe high, and then low

static struct three_state hw2, external_switch;
static uint8_t scans;
static bool probe_high;

void senses_start(void)
{
    pin_make_input(PIN_HW0, true);
    pin_make_input(PIN_HW1, true);
    pin_make_input(PIN_DRIVER_FAULT, true);
    pin_make_output(PIN_PROBE, probe_high = true);
    adc_open(1u << ADC_NTC | 1u << ADC_SUPPLY);
    adc_start(ADC_NTC);
    scans = 0;
}

bool senses_are_known(void)
{
    return scans == SCANS_TO_KNOW;
}

static void sample(struct three_state *input, bool level)
{
    input->levels = (uint8_t)(input->levels << 1 | level);
    if (probe_high)
        return;
    bool same = (input->levels & 3) == (input->levels >> 2 & 3);
    input->steady_scans = same ? input->steady_scans + 1 : 1;
    if (input->steady_scans >= STEADY_SCANS)
        input->steady_levels = input->levels & 3;
}

static void take_reading(uint16_t reading)
{
    struct amis_senses *senses = &node.senses;
    if (probe_high && GAUGE_NTC_IS_MIRRORED)
        reading = 1024 - reading;
    if (probe_high)
        senses->tinfo = reading <= NTC_READING(SHUT_DOWN_C)     ? 3
                        : reading <= NTC_READING(STEPPER_HOT_C) ? 2
                                                                : reading > NTC_READING(COLD_C);
    else
        senses->low_supply =
            reading <= (senses->low_supply ? SUPPLY_READING(UV1_VOLTS) : SUPPLY_READING(UV2_VOLTS));
}

void senses_poll(void)
{
    static uint16_t last_count;
    struct amis_senses *senses = &node.senses;
    uint16_t count = clock_count();
    if ((uint16_t)(count - last_count) < CYCLES_PER_MS / 2)
        return;
    last_count = count;

    sample(&hw2, pin_read(PIN_HW2));
    sample(&external_switch, pin_read(PIN_SWITCH));
    take_reading(adc_result());
    scans += !probe_high && scans < SCANS_TO_KNOW;
    probe_high = !probe_high;
    pin_write(PIN_PROBE, probe_high);
    adc_start(probe_high ? ADC_NTC : ADC_SUPPLY);

    senses->pins =
        (hw2.steady_levels == TIED_HIGH) << 6 | pin_read(PIN_HW1) << 5 | pin_read(PIN_HW0) << 4;
    senses->address_lost = hw2.steady_levels == OPEN;
    senses->switch_closed = external_switch.steady_levels != OPEN;
    senses->driver_fault = !pin_read(PIN_DRIVER_FAULT);
}
