# BOARD_DEFAULTS, against the register table.

function read_registers(    table, row, field, quoted) {
    table = root "/firmware/fan/registers.def"
    while ((getline row <table) > 0) {
        if (row !~ /^(STATUS|CONTROL|SETTING)\(/)
            continue
        split(row, field, / *, */)
        register_kind[field[2]] = substr(row, 1, index(row, "(") - 1)
        register_type[field[2]] = substr(field[1], index(field[1], "(") + 1)
        split(row, quoted, "\"")
        register_unit[field[2]] = quoted[2]
        if (row !~ /^SETTING/) {
            other_registers = other_registers " " field[2]
            continue
        }
        settings = settings " " field[2]
        least[field[2]] = field[3] + 0
        usual_value[field[2]] = field[5] + 0
        most[field[2]] = field[4] == "FASTEST_MODBUS_RATE" ? 6 + usart_can(115200) : field[4] + 0
    }
}

function take_default(name, written,    value) {
    if (is_among(name, other_registers))
        refuse("BOARD_DEFAULTS", "sets " name ", which is a register but no stored setting")
    if (!is_among(name, settings))
        refuse("BOARD_DEFAULTS", "sets '" name "', which is no setting" hint(name, settings))
    if (name in initial)
        refuse("BOARD_DEFAULTS", "sets " name " twice")
    value = whole_number(expanded(written))
    if (value == "" || value < least[name] || value > most[name])
        refuse("BOARD_DEFAULTS", "sets " name " to '" written "', but it takes a whole number from " \
            least[name] " to " most[name])
    initial[name] = value
}

function imply(name, value) {
    if (!(name in initial))
        initial[name] = value
}

function default_of(name) {
    return name in initial ? initial[name] : usual_value[name]
}

function check_together() {
    if (default_of("least_rpm") > default_of("most_rpm"))
        refuse("BOARD_DEFAULTS", "leaves least_rpm above most_rpm")
    if (default_of("stop_cuts_supply") && !part["SUPPLY_SWITCH"])
        refuse("BOARD_DEFAULTS", "sets stop_cuts_supply, which needs PIN_DRV_POWER")
    if (part["SUPPLY"] && default_of("supply_full_scale") <= default_of("least_supply"))
        refuse("SUPPLY_TOP_OHMS", "lets the ADC read up to " default_of("supply_full_scale") / 10 \
            " V, but under " default_of("least_supply") / 10 " V is a fault; check the divider," \
            " or set least_supply in BOARD_DEFAULTS")
}

function check_mode(name, curve, input) {
    if (name in initial && initial[name] == curve && !part["CURVE"])
        refuse("BOARD_DEFAULTS", "sets " name " to the curve, which needs ADC_NTC and WITH_CURVE")
    if (name in initial && initial[name] == input && !part["ADC_INPUT"] && !has("PIN_HOST_PWM"))
        refuse("BOARD_DEFAULTS", "sets " name " to the external input, which needs ADC_INPUT")
}

function read_defaults(    rest, pair) {
    read_registers()
    rest = has("BOARD_DEFAULTS") ? squeezed(text["BOARD_DEFAULTS"]) : ""
    while (match(rest, /^[A-Za-z_]+\([^(),]*,([^(),]*|\([^(),]*\))\)/)) {
        split(substr(rest, index(rest, "(") + 1, RLENGTH - index(rest, "(") - 1), pair, ",")
        rest = substr(rest, RLENGTH + 1)
        take_default(pair[1], pair[2])
    }
    if (rest != "")
        refuse("BOARD_DEFAULTS", "has '" rest "' where it needs set(name, number), with no commas between")

    check_mode("source", 1, 0)
    check_mode("power_on_mode", 3, 4)
    if (!part["NTC"])
        imply("ntc_fitted", 0)
    if (!part["TACH"])
        imply("tach_fitted", 0)
    if (part["SUPPLY"])
        imply("supply_full_scale", supply_full_scale)
    if (part["CURRENT"])
        imply("current_full_scale", current_full_scale)
    if (part["ADC_INPUT"] && input_full_mv < 10000)
        imply("input_full_scale", input_full_mv)
    check_together()
}
