#include "tools/fanwire/text.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum encoding { BYTES, UTF16_LOW_FIRST, UTF16_HIGH_FIRST };

// Without its mark, UTF-16 shows by the zero half of the first letter.
static enum encoding encoding_of(const uint8_t *bytes, size_t count)
{
    if (count < 2)
        return BYTES;
    if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]))
        return UTF16_LOW_FIRST;
    return (bytes[0] == 0xFE && bytes[1] == 0xFF) || !bytes[0] ? UTF16_HIGH_FIRST : BYTES;
}

// A byte that begins no UTF-8 character stands for itself, as in a Windows code page.
static size_t read_utf8(const uint8_t *bytes, size_t count, uint32_t *character)
{
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : bytes[0] >= 0xC2 ? 2 : 1;
    *character = length == 1 ? bytes[0] : bytes[0] & 0x7F >> length;
    for (size_t i = 1; i < length; i++) {
        if (i == count || (bytes[i] & 0xC0) != 0x80) {
            *character = bytes[0];
            return 1;
        }
        *character = *character << 6 | (bytes[i] & 0x3F);
    }
    return length;
}

// 0 for one that means nothing here.
static char simplest(uint32_t character)
{
    // clang-format off
    switch (character) {
    case '"': case 0x93: case 0x94: case 0x201C: case 0x201D: // quotes
    case 0xB0: case 0xBA:                                     // degrees
    case 0xFEFF: case 0x200B: case 0x1A:                      // marks, and DOS's end of file
        return 0;
    case '\t': case '\f': case 0xA0: case 0x2009: case 0x202F: case 0x3000:
        return ' ';
    case 0x96: case 0x2010: case 0x2011: case 0x2013: case 0x2212:
        return '-';
    case 0x92: case 0x2019:
        return '\'';
    case 0x2103:
        return 'c';
    case '\r': case '\n': case 0x2028:
        return '\n';
    default:
        return character < ' ' || character > '~' ? '?' : (char)tolower((int32_t)character);
    }
    // clang-format on
}

char *text_decode(const uint8_t *bytes, size_t count)
{
    enum encoding encoding = encoding_of(bytes, count);
    char *text = calloc(count + 1, 1), *end = text;
    uint32_t character = 0;
    for (size_t at = 0; text && at + (encoding != BYTES) < count;) {
        bool after_return = character == '\r';
        if (encoding == BYTES) {
            at += read_utf8(bytes + at, count - at, &character);
        } else {
            bool low_first = encoding == UTF16_LOW_FIRST;
            character = (uint32_t)bytes[at + low_first] << 8 | bytes[at + !low_first];
            at += 2;
        }
        if (!character) {
            free(text);
            return NULL;
        }
        if (simplest(character) && !(after_return && character == '\n'))
            *end++ = simplest(character);
    }
    return text;
}

char *text_simplify(const char *text)
{
    return text_decode((const uint8_t *)text, strlen(text));
}
