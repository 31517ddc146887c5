#include "firmware/core/demand.h"

#include "firmware/core/arithmetic.h"

// As on most EC fans, an input near 0 V is "off".
enum { INPUT_ON_PERCENT = 500, INPUT_OFF_PERCENT = 300 };

// Follows a rise at once, and a fall only from the hysteresis on.
static int16_t held_temperature(int16_t held, const struct registers *table)
{
    int16_t most = table->temperature + (int16_t)table->curve_hysteresis;
    return held < table->temperature ? table->temperature : held > most ? most : held;
}

static uint16_t curve_percent(int16_t temperature, const struct registers *table)
{
    const struct curve_point *high = table->curve, *low = high;
    for (uint8_t left = CURVE_POINTS; high->temperature <= temperature; high++) {
        low = high;
        if (!--left)
            break;
    }
    if (low == high)
        return low->percent;
    return between(low->percent, high->percent, temperature - low->temperature,
                   high->temperature - low->temperature);
}

OUT_OF_LINE_IF_LARGE uint16_t demand_limit_rpm(const struct registers *table, uint16_t rpm)
{
    if (rpm)
        rpm = larger(rpm, SETTING_OF(table, least_rpm));
    return smaller(rpm, SETTING_OF(table, most_rpm));
}

struct demand demand_of_mode(struct demand_memory *memory, const struct registers *table)
{
    if (HAS_CURVE)
        memory->temperature = held_temperature(memory->temperature, table);
    if (HAS_INPUT)
        memory->input_on =
            table->input >= (memory->input_on ? INPUT_OFF_PERCENT : INPUT_ON_PERCENT);

    uint8_t mode = table->mode;
    struct demand demand = {mode == MODE_RPM, mode == MODE_STOP ? 0 : table->target};
    if (mode >= MODE_CURVE && (is_mode_built_in(MODE_CURVE) || is_mode_built_in(MODE_EXTERNAL))) {
        demand.is_rpm = SETTING_OF(table, percent_of);
        demand.value = HAS_CURVE && mode == MODE_CURVE ? curve_percent(memory->temperature, table)
                       : HAS_INPUT && memory->input_on ? table->input
                                                       : 0;
        if (demand.is_rpm)
            demand.value = scale(demand.value, SETTING_OF(table, most_rpm), FULL_PERCENT);
    }
    demand.value =
        demand.is_rpm ? demand_limit_rpm(table, demand.value) : smaller(demand.value, FULL_PERCENT);
    return demand;
}
