# Takes in the preprocessor's output, and hands out its macros as checked values.

/^# [0-9]+ "/ {
    line = $2
    file = $0
    sub(/^# [0-9]+ "(\.\/)?(tools\/board\/\.\.\/\.\.\/)?/, "", file)
    sub(/"[ 0-9]*$/, "", file)
    if (file !~ /^</)
        files_read[file]
    next
}

/^[^#].*(error|Error): / && !trouble {
    trouble = $0
}

$1 == "#define" && file !~ /^</ {
    name = $2
    sub(/\(.*/, "", name)
    if (name in text && !twice)
        twice = file ":" line ": " name " is defined already, at " place[name] "; #undef it first"
    text[name] = substr($0, length("#define " $2 " ") + 1)
    sub(/ +$/, "", text[name])
    head[name] = $2
    place[name] = file ":" line
    in_order[++macro_count] = name
}

$1 == "#undef" {
    delete text[$2]
}

$1 !~ /^#/ && NF && !stray {
    stray = file ":" line ": this line is no define; does the one before lack its backslash?"
}

{ line++ }

function stop(message) {
    gsub(/[$#|\\]/, "", message)
    print (mode == "make" ? "board_error = " message "|" : "#error " message)
    exit
}

function refuse(name, why) {
    stop((name in text ? place[name] : ENVIRON["BOARD_FILE"]) ": " name " " why)
}

function has(name) {
    return name in text
}

function is_among(word, list) {
    return word !~ / / && index(" " list " ", " " word " ") > 0
}

# "a b c" as "a, b or c".
function choices(list,    words, n, i, result) {
    n = split(list, words, " ")
    for (i = 1; i <= n; i++)
        result = result (i == 1 ? "" : i < n ? ", " : " or ") words[i]
    return result
}

# Without blanks, but for one that parts two words: "25 000" is no number.
function squeezed(value,    result) {
    while (match(value, /[A-Za-z0-9_.][ \t]+[A-Za-z0-9_.]/)) {
        result = result substr(value, 1, RSTART) "\n"
        value = substr(value, RSTART + RLENGTH - 1)
    }
    result = result value
    gsub(/[ \t]/, "", result)
    gsub(/\n/, " ", result)
    return result
}

# Without blanks or outer brackets, and followed through other macros.
function expanded(value,    hops) {
    for (hops = 0; hops < 20; hops++) {
        value = squeezed(value)
        if (value ~ /^\([^()]*\)$/)
            value = substr(value, 2, length(value) - 2)
        else if (value in text)
            value = text[value]
        else
            break
    }
    return value
}

# Empty unless it is a whole number as C writes one. A leading 0 would be octal there.
function whole_number(value,    digits, i, result) {
    sub(/[uUlL]+$/, "", value)
    if (value ~ /^-?(0|[1-9][0-9]*)$/)
        return value + 0
    if (value !~ /^0[xX][0-9a-fA-F]+$/)
        return ""
    digits = tolower(substr(value, 3))
    for (i = 1; i <= length(digits); i++)
        result = result * 16 + index("0123456789abcdef", substr(digits, i, 1)) - 1
    return result
}

function number(name, least, most, usual,    value) {
    if (!has(name))
        return usual
    value = whole_number(expanded(text[name]))
    if (value == "" || value < least || value > most)
        refuse(name, "is '" text[name] "', but must be " \
            (most == 1 ? "0 or 1" : sprintf("a whole number from %d to %d", least, most)))
    return value
}

function word(name, list, usual) {
    if (has(name) && !is_among(expanded(text[name]), list))
        refuse(name, "is '" text[name] "', but must be " choices(list))
    return has(name) ? expanded(text[name]) : usual
}

function require(name, other) {
    if (has(name) && !has(other))
        refuse(name, "needs " other ", which the file does not define")
}

# The count of letters to add, drop or change.
function difference(a, b,    i, j, cost, best) {
    for (i = 0; i <= length(a); i++)
        for (j = 0; j <= length(b); j++) {
            best = i + j
            if (i && j) {
                best = cost[i - 1, j - 1] + (substr(a, i, 1) != substr(b, j, 1))
                best = cost[i - 1, j] + 1 < best ? cost[i - 1, j] + 1 : best
                best = cost[i, j - 1] + 1 < best ? cost[i, j - 1] + 1 : best
            }
            cost[i, j] = best
        }
    return best
}

function hint(wrong, list,    words, n, nearest, least, gap) {
    least = 4
    for (n = split(list, words, " "); n; n--)
        if ((gap = difference(tolower(wrong), tolower(words[n]))) < least) {
            least = gap
            nearest = words[n]
        }
    return nearest ? "; the nearest is " nearest : ""
}

# Two slips that cannot be seen, and that the preprocessor takes in its own way.
function check_spelling(    path, row, at) {
    for (path in files_read) {
        for (at = 1; (getline row <path) > 0; at++) {
            if (row ~ /\/\/.*\\[ \t\r]*$/)
                stop(path ":" at ": this comment ends with a backslash, which makes the next line a" \
                    " comment too")
            sub(/\/[\/*].*/, "", row)
            if (row ~ /^[^A-Za-z]*#/ && index(row, "\240"))
                stop(path ":" at ": this line has a no-break space; type a plain one in its place")
        }
        close(path)
    }
}

# Our boards give some pins a second job, by a second name. That goes when the pin does.
function drop_second_names(    i, name) {
    for (i = 1; i <= macro_count; i++) {
        name = in_order[i]
        if (has(name) && place[name] ~ /hal\/boards\// && text[name] ~ /^PIN_[A-Z_0-9]+$/ && !has(text[name]))
            delete text[name]
    }
}

# Leaves in `unused` the names that may be the user's own, and may be slips.
function check_names(    known, i, name, other, used) {
    if (trouble || twice || stray)
        stop(trouble ? trouble : twice ? twice : stray)
    known = list_known()
    for (other in text)
        used = used " " text[other]
    gsub(/[^A-Za-z0-9_]/, " ", used)
    for (i = 1; i <= macro_count; i++) {
        name = in_order[i]
        if (!has(name) || name ~ /_H_*$|^USUAL_LIN_/ || is_among(name, known " " used))
            continue
        other = "PIN_" substr(name, 1, length(name) - length("_INVERTED"))
        if (name ~ /_INVERTED$/ && is_among(other, known))
            refuse(name, "cannot be had: fanwire does not invert " other ", so wire that pin without an inverting stage")
        if (name in comes_with)
            refuse(name, "is no option; a board has that part if it defines " comes_with[name] ", and not otherwise")
        if (toupper(name) ~ OUR_KIND)
            refuse(name, "is not a name that docs/boards.md lists" hint(name, known))
        unused = unused " " name
    }
}

# The file is read before the chip and the clock are known, so a test of the compiler's own macros
# would always go one way.
function check_conditions(    path, row, at, goes_on, words, n) {
    for (path in files_read)
        for (at = 1; (getline row <path) > 0; at++) {
            if (!goes_on && row !~ /^[ \t]*#[ \t]*(el)?if/)
                continue
            goes_on = row ~ /\\\r?$/
            sub(/\/[\/*].*/, "", row)
            for (n = split(row, words, /[^A-Za-z0-9_]+/); n; n--)
                if (words[n] ~ COMPILERS_OWN && !(words[n] in place))
                    stop(path ":" at ": " words[n] " is not known while the board file is read;" \
                        " test a name that the file defines, such as BOARD_CLOCK_HZ")
        }
}
