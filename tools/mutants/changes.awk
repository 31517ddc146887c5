# Prints every small change that could be made to these C files, one to a line, parted by tabs: a key
# that the variable `seed` shuffles them by, the file, the line's number, and the line as changed.

BEGIN {
    for (code = 1; code < 256; code++)
        value[sprintf("%c", code)] = code
    split("< >= <= > > <= >= < == != != ==", pairs, " ")
    for (i = 1; i in pairs; i += 2)
        opposite[pairs[i]] = pairs[i + 1]
    NUMBER = "[^A-Za-z0-9_.](0x[0-9A-Fa-f]+|[0-9]+|true|false)"
}

# From the text and not the line's number, so that an edit elsewhere leaves a seed's sample alone.
function key(text,    hash, i) {
    hash = seed + 1
    for (i = 1; i <= length(text); i++)
        hash = (hash * (48271 + 2 * seed) + value[substr(text, i, 1)]) % 2147483647
    return hash * 48271 % 2147483647
}

function offer(at, size, replacement,    changed) {
    changed = substr($0, 1, at - 1) replacement substr($0, at + size)
    printf "%010d\t%s\t%d\t%s\n", key(FILENAME before changed), FILENAME, FNR, changed
}

# The line without its comment, and with its strings blanked out.
function bare(line,    blanks) {
    while (match(line, /"([^"\\]|\\.)*"|'([^'\\]|\\.)'/)) {
        blanks = substr(line, RSTART, RLENGTH)
        gsub(/./, "_", blanks)
        line = substr(line, 1, RSTART - 1) blanks substr(line, RSTART + RLENGTH)
    }
    sub(/ *\/\/.*/, "", line)
    return line
}

function flip_comparisons(    at, word) {
    for (at = 1; match(substr(text, at), / (<=?|>=?|[=!]=) /); at += length(word) + 1) {
        word = substr(text, at + RSTART, RLENGTH - 2)
        at += RSTART - 1
        offer(at + 1, length(word), opposite[word])
    }
}

# Where the operand that begins here ends, or 0 if that is on a later line.
function operand_end(at, is_whole_condition,    depth, c) {
    for (; (c = substr(text, at, 1)) != ""; at++) {
        depth += (c == "(" || c == "[") - (c == ")" || c == "]")
        if (depth < 0 || (!depth && !is_whole_condition && substr(text, at, 3) ~ /^([;,]| (&&|\|\||\?))/))
            return at
    }
    return 0
}

function drop_conditions(    at, end) {
    if (match(text, /(^| )if \(/) && (end = operand_end(at = RSTART + RLENGTH, 1)))
        offer(at, end - at, "true")
    for (at = 1; match(substr(text, at), / (&&|\|\|) /); at += 3) {
        at += RSTART - 1
        if ((end = operand_end(at + 4)))
            offer(at, end - at, "")
    }
}

function drop_statement() {
    if (before ~ /([;{}):]|else)$/ && text ~ /^ +[a-zA-Z_*(+-].*;$/ &&
        text !~ /^ +[A-Za-z_][A-Za-z0-9_]* [*A-Za-z_(]/ && match(text, /[^ ]/))
        offer(RSTART, 0, "; // ")
}

# 0 and 1 change places, and any other number is doubled.
function change_constants(    at, word, number) {
    for (at = 1; match(substr(text, at), NUMBER); at += length(word)) {
        word = substr(text, at + RSTART, RLENGTH - 1)
        at += RSTART
        number = word ~ /^0x/ ? hex(word) : word + 0
        if (word !~ /^[tf]/)
            offer(at, length(word), sprintf("%.0f", number < 2 ? 1 - number : 2 * number))
        else if (substr(text, at + length(word), 1) !~ /[a-z_]/)
            offer(at, length(word), word == "true" ? "false" : "true")
    }
}

FNR == 1 { before = "" }

{
    text = bare($0)
    if (text ~ /_Static_assert|__asm__/)
        is_skipped = 1
    if (!is_skipped && (text !~ /^#/ || text ~ /^#define/)) {
        flip_comparisons()
        drop_conditions()
        drop_statement()
        change_constants()
    }
    if (text ~ /;$/)
        is_skipped = 0
    if (text != "")
        before = text
}
