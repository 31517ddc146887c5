# Prints the LIN layout as the macros that firmware/nodes/lin_node.c and lin_signals.c expand.

function scale_of(s) {
    return signal_times[s] "u, " signal_over[s] "u, " signal_offset[s] "l"
}

function signal_at_value(s, value) {
    return int(((value - signal_offset[s]) * signal_over[s] + int(signal_times[s] / 2)) / signal_times[s])
}

function is_missing(name) {
    return (name == "temperature" && !part["NTC"]) || (name == "supply" && !part["SUPPLY"]) ||
        (name == "current" && !part["CURRENT"])
}

function sent_value(s,    name, top, low, high) {
    name = signal_register[s]
    top = 2 ^ signal_width[s] - 1
    if (name == "response_error" || name == "constant")
        return "FIXED(" (name == "constant" ? signal_offset[s] : 0) "u)"
    if (register_unit[name] == "bits")
        return "BITS(" name ", " shift_of(s) ", " signal_width[s] ")"
    if (is_missing(name)) {
        low = signal_offset[s] > 0 ? 0 : signal_at_value(s, 0)
        return "FIXED(" (low > top ? top : low) "u)"
    }
    # The highest value that does not round to more than the signal can show.
    high = int(((top + 1) * signal_times[s] - int(signal_times[s] / 2) - 1) / signal_over[s])
    high = (high > 65535 ? 65535 : high) + signal_offset[s]
    if (signal_offset[s] <= least_of(name) && high >= most_of(name))
        return "SCALED(" name ", " most_of(name) "l, " scale_of(s) ")"
    return "CLAMPED(" name ", " high "l, " signal_width[s] ", " scale_of(s) ")"
}

# A bit that no signal has is recessive, which is 1.
function unused_bits(f, row,    bit, width, result) {
    for (bit = 0; bit < 8 * frame_bytes[f]; bit += width ? width : 1) {
        for (width = 0; !((f, bit + width) in bit_owner) && (!width || (bit + width) % 8); )
            width++
        if (width)
            result = result " send(" row ", " bit ", " width ", FIXED(" 2 ^ width - 1 "u))"
    }
    return result
}

function place_of(s) {
    return signal_at[s] ", " signal_width[s]
}

function taken_value(s) {
    return "VALUE(" place_of(s) ", " scale_of(s) ")"
}

function print_command(    s) {
    s = taken_by["target"]
    if ("mode" in taken_by)
        define("LIN_COMMANDED_MODE", taken_value(taken_by["mode"]))
    else
        define("LIN_COMMANDED_MODE", signal_register[s] == "duty" ? "MODE_DUTY" : "MODE_RPM")
    if (!signal_offset[s])
        define("LIN_COMMANDED_TARGET", taken_value(s))
    else
        define("LIN_COMMANDED_TARGET", "(RAW(" place_of(s) ") ? " taken_value(s) " : 0)")
}

function print_layout(    order, row_of, n, f, s, row, rows, sent, taken, sends, takes, mask) {
    order[0] = command_frame
    order[n = 1] = status_frame
    for (f = 1; f <= frame_count; f++)
        if (f != command_frame && f != status_frame)
            order[++n] = f
    for (row = 0; row <= n; row++) {
        row_of[f = order[row]] = row
        mask = error_signal && signal_frame[error_signal] == f ? 2 ^ (signal_at[error_signal] % 8) : 0
        rows = rows (row ? ", " : "") "{" frame_id[f] ", " frame_bytes[f] ", " \
            (frame_is_ours[f] ? "LIN_PUBLISH" : "LIN_SUBSCRIBE") ", " mask "}"
        if (frame_is_ours[f]) {
            sent = sent " each(" row ")"
            sends = sends unused_bits(f, row)
        } else {
            taken = taken " each(" row ")"
        }
    }
    for (s = 1; s <= signal_count; s++) {
        row = row_of[f = signal_frame[s]]
        if (frame_is_ours[f])
            sends = sends " send(" row ", " place_of(s) ", " sent_value(s) ")"
        else if (signal_register[s] == "clear_faults")
            takes = takes " clear(" row ", RAW(" place_of(s) "))"
        else if (register_kind[signal_register[s]] == "SETTING")
            takes = takes " write(" row ", " signal_register[s] ", " taken_value(s) ")"
    }
    define("LIN_LAYOUT_FRAMES", frame_count)
    define("LIN_FRAME_ROWS", rows)
    define("LIN_LAYOUT_BYTES_AFTER_ERROR", !error_signal ? 0 : \
        frame_bytes[signal_frame[error_signal]] - 1 - int(signal_at[error_signal] / 8))
    define("LIN_SENT_FRAMES(each)", sent)
    define("LIN_TAKEN_FRAMES(each)", taken)
    define("LIN_SENT_SIGNALS(send)", sends)
    define("LIN_TAKEN_SIGNALS(clear, write)", takes)
    print_command()
}
