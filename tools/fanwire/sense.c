#include "tools/fanwire/sense.h"

#include "tools/fanwire/fail.h"
#include "tools/fanwire/remote.h"
#include "tools/fanwire/units.h"

static uint16_t value_after(const struct changes *changes, uint8_t index)
{
    return changes->is_given[index] ? changes->values[index] : remote_get(index);
}

static void check_target(const struct changes *changes, uint8_t index, uint8_t mode_index)
{
    uint16_t value = changes->values[index];
    if (!value)
        return;
    uint16_t mode = remote_is_longwell() ? MODE_RPM : value_after(changes, mode_index);
    const char *name = rows[index].name, *mode_name = rows[mode_index].name;
    if (changes->units[index] == (mode == MODE_DUTY ? IN_RPM : IN_PERCENT) &&
        (mode == MODE_DUTY || mode == MODE_RPM))
        fail(EXIT_WRONG_CALL, "%s has the wrong unit for %s = %s; give both", name, mode_name,
             table_word(mode_index, mode));
    if (mode == MODE_DUTY && changes->units[index] == NO_UNIT && value <= 100)
        fail(EXIT_WRONG_CALL, "with no unit, %s counts in 0.01 %%; write %s=%u%% or %s=%g%%", name,
             name, value, name, value / 100.0);
}

void sense_check_targets(const struct changes *changes)
{
    check_target(changes, REGISTER_INDEX(target), REGISTER_INDEX(mode));
    check_target(changes, REGISTER_INDEX(power_on_target), REGISTER_INDEX(power_on_mode));
}

void sense_warn_of_order(const struct changes *changes)
{
    static const uint8_t pairs[][2] = {
        {REGISTER_INDEX(least_rpm), REGISTER_INDEX(most_rpm)},
        {REGISTER_INDEX(curve_1_temperature), REGISTER_INDEX(curve_2_temperature)},
        {REGISTER_INDEX(curve_2_temperature), REGISTER_INDEX(curve_3_temperature)},
        {REGISTER_INDEX(curve_3_temperature), REGISTER_INDEX(curve_4_temperature)},
    };
    // After a factory reset the fan may be at another address.
    if (remote_is_longwell() || changes->values[REGISTER_INDEX(factory_reset)])
        return;
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        uint8_t low = pairs[i][0], high = pairs[i][1];
        if ((changes->is_given[low] || changes->is_given[high]) &&
            value_in_units(low, value_after(changes, low)) >
                value_in_units(high, value_after(changes, high)))
            warn("%s is now above %s", rows[low].name, rows[high].name);
    }
}
