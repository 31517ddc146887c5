# The dividers and the NTC: from the board's parts to the numbers that the firmware needs.

function divider(prefix, usual_top, usual_bottom,    top, bottom) {
    top = prefix "_TOP_OHMS"
    bottom = prefix "_BOTTOM_OHMS"
    require(top, "ADC_" prefix)
    require(top, bottom)
    require(bottom, top)
    return 1 + number(top, 0, 10000000, usual_top) / number(bottom, 100, 10000000, usual_bottom)
}

function full_scale(name, value, least, most, unit) {
    value = int(value + 0.5)
    if (value < least || value > most)
        refuse(name, sprintf("makes a full scale of %d %s, which must be from %d to %d", value, unit,
            least, most))
    return value
}

# As if the NTC were to ground. The firmware mirrors the reading of one that is not.
function ntc_reading(celsius,    ohms) {
    ohms = ntc_ohms * exp(ntc_beta / (celsius + 273.15) - ntc_beta / 298.15)
    return 1024 * ohms / (ohms + ntc_series)
}

function read_ntc(    list, n) {
    for (n = split("NTC_OHMS NTC_BETA NTC_SERIES_OHMS NTC_TO_SUPPLY", list, " "); n; n--) {
        require(list[n], "ADC_NTC")
        own_ntc += n < 4 && has(list[n])
    }
    for (n = 3; n && own_ntc; n--)
        if (!has(list[n]))
            refuse(list[n], "is missing; an NTC takes NTC_OHMS, NTC_BETA and NTC_SERIES_OHMS")
    ntc_ohms = number("NTC_OHMS", 100, 10000000, 100000)
    ntc_beta = number("NTC_BETA", 2000, 6000, 4450)
    ntc_series = number("NTC_SERIES_OHMS", 100, 10000000, 10000)
    ntc_to_supply = number("NTC_TO_SUPPLY", 0, 1, 0)
    if (ntc_reading(24.5) - ntc_reading(25.5) < 1)
        refuse("NTC_SERIES_OHMS", "is so far from NTC_OHMS that the ADC cannot tell 1 degree at 25")
}

function read_analogue() {
    supply_divider = divider("SUPPLY", 100000, 10000)
    supply_full_scale = full_scale("SUPPLY_TOP_OHMS", supply_divider * millivolts / 100, 50, 10000,
        "tenths of a volt")
    input_divider = divider("INPUT", 20000, 10000)
    input_full_mv = full_scale("INPUT_TOP_OHMS", input_divider * millivolts, 3000, 60000, "mV")
    require("CURRENT_MV_PER_AMP", "ADC_CURRENT")
    mv_per_amp = number("CURRENT_MV_PER_AMP", 1, 100000, 1000)
    current_full_scale = full_scale("CURRENT_MV_PER_AMP", millivolts * 1000 / mv_per_amp, 1, 65535,
        "mA")
    read_ntc()
}

# For proto/ntc_curve.h: sixteenths of a reading at every fifth degree.
function ntc_points(    celsius, list) {
    for (celsius = -40; celsius <= 120; celsius += 5)
        list = list sprintf("%d, ", ntc_reading(celsius) * 16 + 0.5)
    return list
}

# A reading that no temperature in range comes near.
function ntc_short_below(    half) {
    half = int(ntc_reading(120) / 2)
    return half > 20 ? 20 : half < 1 ? 1 : half
}
