# The value of hexadecimal digits, with or without 0x. Not every awk has strtonum().
function hex(text,    i, value) {
    sub(/^ *(0x)?/, "", text)
    for (i = 1; i <= length(text); i++)
        value = value * 16 + index("0123456789abcdef", tolower(substr(text, i, 1))) - 1
    return value + 0
}
