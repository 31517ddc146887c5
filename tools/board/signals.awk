# Reads and checks LIN_FRAMES and LIN_SIGNALS. docs/lin-frames.md has the rules.

# Fills cell[row, column] from a macro that is a list of calls, and returns how many there are.
function read_rows(macro, form, cell,    rest, columns, count, field, i, row) {
    rest = squeezed(text[has(macro) ? macro : "USUAL_" macro])
    columns = split(form, field, ",")
    while (rest != "") {
        row = match(rest, /^[A-Za-z_]+\([^()]*\)/) ? substr(rest, 1, RLENGTH) : ""
        if (!row || split(substr(row, index(row, "(") + 1, RLENGTH - index(row, "(") - 1), field, ",") != columns)
            refuse(macro, "has '" (row ? row : substr(rest, 1, 40)) "' where it needs " form)
        rest = substr(rest, length(row) + 1)
        count++
        if (field[1] !~ /^[A-Za-z_][A-Za-z0-9_]*$/ || field[1] in ldf_name)
            refuse(macro, "names '" field[1] "', but each name must be one word, and used once")
        if (field[1] ~ LDF_WORDS)
            refuse(macro, "names '" field[1] "', which has a meaning of its own in the LDF")
        ldf_name[field[1]]
        for (i = 1; i <= columns; i++)
            cell[count, i] = field[i]
    }
    return count
}

function cell_number(macro, owner, what, written, from, to,    value) {
    value = whole_number(expanded(written))
    if (value == "" || value < from || value > to)
        refuse(macro, "gives " owner " the " what " '" written "', but it must be a whole number from " \
            from " to " to (what == "ID" ? ", with no parity bits and no leading 0" : ""))
    return value
}

function read_frames(    cell, f, name) {
    frame_count = read_rows("LIN_FRAMES", "frame(name, ID, bytes, master or slave)", cell)
    if (frame_count > 8)
        refuse("LIN_FRAMES", "has " frame_count " frames, and 8 is the most")
    for (f = 1; f <= frame_count; f++) {
        frame_named[name = frame_name[f] = cell[f, 1]] = f
        frame_id[f] = cell_number("LIN_FRAMES", name, "ID", cell[f, 2], 0, 59)
        frame_bytes[f] = cell_number("LIN_FRAMES", name, "length", cell[f, 3], 1, 8)
        if (!is_among(cell[f, 4], "master slave"))
            refuse("LIN_FRAMES", "has " name " sent by '" cell[f, 4] "', but it must be master or slave")
        frame_is_ours[f] = cell[f, 4] == "slave"
        if (frame_is_ours[f] && !status_frame)
            status_frame = f
        frame_names = frame_names " " name
    }
}

function refuse_signal(s, why) {
    refuse("LIN_SIGNALS", "has " signal_name[s] ", " why)
}

function greatest_divisor(a, b) {
    return b ? greatest_divisor(b, a % b) : a
}

# As the fraction times / over.
function read_factor(s, written,    over, times, divisor) {
    times = expanded(written)
    over = match(times, /\.[0-9]+$/) ? 10 ^ (RLENGTH - 1) : 1
    sub(/\./, "", times)
    times = over > 1 && times ~ /^[0-9]+$/ ? times + 0 : whole_number(times)
    divisor = times > 0 ? greatest_divisor(times, over) : 1
    if (times == "" || times <= 0 || times / divisor > 65535 || over / divisor > 65535)
        refuse_signal(s, "whose factor '" written "' is no positive number up to 65535, of at most five digits")
    signal_times[s] = times / divisor
    signal_over[s] = over / divisor
}

function claim_bits(s, f,    bit) {
    if (signal_at[s] + signal_width[s] > 8 * frame_bytes[f])
        refuse_signal(s, "which runs past the end of " frame_name[f])
    for (bit = signal_at[s]; bit < signal_at[s] + signal_width[s]; bit++) {
        if ((f, bit) in bit_owner)
            refuse_signal(s, "which overlaps " signal_name[bit_owner[f, bit]])
        bit_owner[f, bit] = s
    }
}

function is_signed(name) {
    return register_type[name] == "int16_t"
}

# What the register can hold. The core keeps a few within a narrower range than their type's.
function least_of(name) {
    return name == "temperature" ? -400 : is_signed(name) ? -32768 : 0
}

function most_of(name) {
    return name == "temperature" ? 1200 : name == "duty" ? 10000 : \
        register_type[name] == "uint8_t" ? 255 : is_signed(name) ? 32767 : 65535
}

function value_at(s, signal) {
    return int((signal * signal_times[s] + int(signal_over[s] / 2)) / signal_over[s]) + signal_offset[s]
}

function shift_of(s,    shift) {
    for (shift = 0; shift < 16; shift++)
        if (signal_times[s] == 2 ^ shift && signal_over[s] == 1 && !signal_offset[s])
            return shift
    refuse_signal(s, "which is made of bits: its factor must be its lowest bit, and its offset 0")
}

function check_sent_signal(s, name) {
    if (name == "response_error" && (error_signal || signal_width[s] != 1))
        refuse_signal(s, "but response_error is one bit, in one place")
    if (name == "response_error")
        error_signal = s
    if (register_unit[name] == "bits")
        shift_of(s)
    if (name in register_type && signal_offset[s] > most_of(name))
        refuse_signal(s, "whose offset is more than " name " can be")
}

function check_taken_signal(s, name) {
    if (name == "constant")
        return
    if (!is_among(name, "target duty mode clear_faults") && register_kind[name] != "SETTING")
        refuse_signal(s, "but a master can send only target, duty, mode, clear_faults or a setting")
    if (register_kind[name] == "SETTING" && !part["ALL_SETTINGS"])
        refuse_signal(s, "which writes a setting, and so needs WITH_ALL_SETTINGS")
    if (signal_offset[s] < (is_signed(name) ? -32768 : 0) ||
        value_at(s, 2 ^ signal_width[s] - 1) > (is_signed(name) ? 32767 : 65535))
        refuse_signal(s, "which can give values that " name " cannot hold")
    name = name == "duty" ? "target" : name
    if (name in taken_by)
        refuse_signal(s, "but " signal_name[taken_by[name]] " sets " name " already")
    taken_by[name] = s
}

function read_signals(    cell, s, name, f, all) {
    signal_count = read_rows("LIN_SIGNALS", "signal(name, frame, bit, width, register, factor, offset)", cell)
    all = "response_error constant" other_registers settings
    for (s = 1; s <= signal_count; s++) {
        name = signal_name[s] = cell[s, 1]
        if (!(cell[s, 2] in frame_named))
            refuse_signal(s, "in '" cell[s, 2] "', which is no frame" hint(cell[s, 2], frame_names))
        f = signal_frame[s] = frame_named[cell[s, 2]]
        signal_at[s] = cell_number("LIN_SIGNALS", name, "first bit", cell[s, 3], 0, 63)
        signal_width[s] = cell_number("LIN_SIGNALS", name, "width", cell[s, 4], 1, 16)
        signal_register[s] = cell[s, 5]
        if (!is_among(cell[s, 5], all))
            refuse_signal(s, "for '" cell[s, 5] "', which is no register" hint(cell[s, 5], all))
        read_factor(s, cell[s, 6])
        signal_offset[s] = cell_number("LIN_SIGNALS", name, "offset", cell[s, 7], -32768, 65535)
        claim_bits(s, f)
        if (cell[s, 5] == "constant" && (signal_offset[s] < 0 || signal_offset[s] >= 2 ^ signal_width[s]))
            refuse_signal(s, "whose constant does not fit its width")
        if (frame_is_ours[f])
            check_sent_signal(s, cell[s, 5])
        else
            check_taken_signal(s, cell[s, 5])
    }
}

function bit_of(value, place) {
    return int(value / 2 ^ place) % 2
}

function pid_of(id) {
    return id + 64 * ((bit_of(id, 0) + bit_of(id, 1) + bit_of(id, 2) + bit_of(id, 4)) % 2) + \
        128 * ((bit_of(id, 1) + bit_of(id, 3) + bit_of(id, 4) + bit_of(id, 5) + 1) % 2)
}

# BOARD_DEFAULTS may move one of these two frames, or take it off the bus.
function settle_pid(setting, f,    pid) {
    if (pid_of(frame_id[f]) != usual_value[setting])
        imply(setting, pid_of(frame_id[f]))
    pid = default_of(setting)
    if (pid && (pid % 64 > 59 || pid != pid_of(pid % 64)))
        refuse("BOARD_DEFAULTS", "sets " setting " to " pid ", which is no ID under 60 with its parity bits")
    if (pid)
        frame_id[f] = pid % 64
}

# A master sends the LDF's initial value until it is given another, and the fan would store that.
function check_carries_default(s,    name, signal) {
    name = signal_register[s]
    if (frame_is_ours[signal_frame[s]] || register_kind[name] != "SETTING")
        return
    signal = initial_value(s)
    if (value_at(s, signal) != default_of(name))
        refuse_signal(s, "which cannot carry " default_of(name) ", the default of " name "; give it one" \
            " that it can in BOARD_DEFAULTS, as in set(" name ", " value_at(s, signal) "), or change the signal")
}

function read_layout(    f, s, taken) {
    require("LIN_FRAMES", "LIN_SIGNALS")
    require("LIN_SIGNALS", "LIN_FRAMES")
    read_frames()
    read_signals()
    if (!("target" in taken_by) || !status_frame)
        refuse("LIN_SIGNALS", "needs a target or a duty from the master, and a frame from the slave")
    command_frame = signal_frame[taken_by["target"]]
    if ("mode" in taken_by && (signal_frame[taken_by["mode"]] != command_frame ||
        signal_register[taken_by["target"]] != "target"))
        refuse_signal(taken_by["mode"], "but a mode must be in one frame with a target, not with a duty")
    settle_pid("lin_command_pid", command_frame)
    settle_pid("lin_status_pid", status_frame)
    for (s = 1; s <= signal_count; s++)
        check_carries_default(s)
    for (f = 1; f <= frame_count; f++) {
        if (frame_id[f] in taken)
            refuse(has("LIN_FRAMES") ? "LIN_FRAMES" : "BOARD_DEFAULTS", \
                "ends up with " frame_name[f] " on the ID of " taken[frame_id[f]])
        taken[frame_id[f]] = frame_name[f]
    }
}
