// Strings in flash. The build packs those in this folder (tools/pack_text.awk), so read them
// with text_next() and never directly. NULs are left as they are.
#pragma once

#include "proto/portable.h"

typedef const FLASH char *text;

// TEXT inside a function, TABLE_TEXT in a table.
#define TEXT(string)                                                                               \
    (__extension__({                                                                               \
        static const FLASH char text_[] = string;                                                  \
        &text_[0];                                                                                 \
    }))
#define TABLE_TEXT(string) ((const FLASH char[]){string})

// The codes that no message has each stand for a pair of others. They run from the tilde up, and on
// from 0 to just under the space. Those among them that messages do have, such as the newline, have
// a row of zeros.
enum { TEXT_FIRST_PAIR = '~', TEXT_PAIRS = UINT8_MAX + 1 - TEXT_FIRST_PAIR + ' ' };
enum { TEXT_MOST_DEPTH = 6 };

extern const FLASH uint8_t text_pairs[TEXT_PAIRS][2];

struct text_reader {
    text at;
    uint8_t depth, pending[TEXT_MOST_DEPTH];
};

void text_open(struct text_reader *reader, text string);
// NUL at the end; do not read on from there.
char text_next(struct text_reader *reader);

// Picks from a list with a NUL after each entry. The index must be inside the list.
text nth_text(text list, uint8_t index);
