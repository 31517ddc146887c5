# Shrinks the bridge's messages by about two fifths, which is what lets it fit a Nano.
# Copies each C file into the folder `out` with its string literals byte-pair encoded: the codes
# that text.h names each stand for two others. The table goes into out/pairs.c; text.c reads it back.

BEGIN {
    for (code = 1; code < 256; code++) {
        char[code] = sprintf("%c", code)
        value[char[code]] = code
        meaning[char[code]] = char[code]
    }
    escaped["n"] = "\n"; escaped["b"] = "\b"; escaped["\""] = "\""; escaped["\\"] = "\\"
    MOST_DEPTH = 6 # as in text.h
    MARK = char[1]
}

FNR == 1 {
    files[++file_count] = FILENAME
    source[file_count] = "#line 1 \"" FILENAME "\"\n"
}

# Each run of a literal between NULs is set aside, and a mark is left in its place.
function set_aside(text) {
    pieces[++piece_count] = text
    plain[piece_count] = text
    return MARK
}

/^#include|^_Static_assert/ { source[file_count] = source[file_count] $0 "\n"; next }

{
    line = ""
    for (i = 1; i <= length($0); i++) {
        c = substr($0, i, 1)
        if (substr($0, i, 2) == "//")
            break
        if (c == "'") {
            size = substr($0, i + 1, 1) == "\\" ? 4 : 3
            c = substr($0, i, size)
            i += size - 1
        }
        line = line c
        if (c != "\"")
            continue
        for (text = ""; (c = substr($0, ++i, 1)) != "\""; text = text c) {
            if (c == "" || c == "~" || (c == "\\" && !((c = substr($0, ++i, 1)) in escaped) && c != "0")) {
                printf "%s:%d: cannot pack this string\n", FILENAME, FNR >"/dev/stderr"
                exit 1
            }
            if (substr($0, i - 1, 2) == "\\0") {
                line = line set_aside(text) "\\000"
                text = c = ""
            } else if (substr($0, i - 1, 1) == "\\") {
                c = escaped[c]
            }
        }
        line = line set_aside(text) "\""
    }
    source[file_count] = source[file_count] line "\n"
}

function depth_of(pair,    left, right) {
    left = depth[substr(pair, 1, 1)] + 1
    right = depth[substr(pair, 2, 1)] + 0
    return left > right ? left : right
}

function commonest_pair(    counts, best, p, i, pair) {
    for (p = 1; p <= piece_count; p++)
        for (i = 1; i < length(pieces[p]); i++)
            if (++counts[pair = substr(pieces[p], i, 2)] > counts[best] && depth_of(pair) <= MOST_DEPTH)
                best = pair
    return best
}

function replace(text, pair, code,    at, done) {
    while ((at = index(text, pair))) {
        done = done substr(text, 1, at - 1) code
        text = substr(text, at + 2)
    }
    return done text
}

function note_meaning(code, pair,    words) {
    words = meaning[code] = meaning[substr(pair, 1, 1)] meaning[substr(pair, 2, 1)]
    code_of[words] = code
    if (length(words) > longest_meaning)
        longest_meaning = length(words)
}

# The order in which the pairs were found is seldom the best one to use them in.
function shortest_spelling(text,    at, size, words, from) {
    for (at = length(text); at >= 1; at--) {
        from[at] = substr(text, at, 1) from[at + 1]
        for (size = 2; size <= longest_meaning && at + size <= length(text) + 1; size++)
            if ((words = substr(text, at, size)) in code_of && length(from[at + size]) + 1 < length(from[at]))
                from[at] = code_of[words] from[at + size]
    }
    return from[1]
}

function in_octal(text,    i, result) {
    for (i = 1; i <= length(text); i++)
        result = result sprintf("\\%03o", value[substr(text, i, 1)])
    return result
}

END {
    table = out "/pairs.c"
    print "#include \"firmware/bridge/text.h\"\nconst FLASH uint8_t text_pairs[TEXT_PAIRS][2] = {" >table
    for (code = 126; code != 32; code = (code + 1) % 256) {
        if (!code || char[code] == "\n" || char[code] == "\b") {
            print "{0, 0}," >table
            continue
        }
        pair = commonest_pair()
        depth[char[code]] = depth_of(pair)
        note_meaning(char[code], pair)
        printf "{%d, %d},\n", value[substr(pair, 1, 1)], value[substr(pair, 2, 1)] >table
        for (p = 1; p <= piece_count; p++)
            pieces[p] = replace(pieces[p], pair, char[code])
    }
    print "};" >table

    p = 0
    for (f = 1; f <= file_count; f++) {
        name = files[f]
        sub(/.*\//, "", name)
        # Not split(), which in some awks parts at line ends too.
        for (rest = source[f]; (at = index(rest, MARK)); rest = substr(rest, at + 1))
            printf "%s%s", substr(rest, 1, at - 1), in_octal(shortest_spelling(plain[++p])) >(out "/" name)
        printf "%s", rest >(out "/" name)
        close(out "/" name)
    }
}
