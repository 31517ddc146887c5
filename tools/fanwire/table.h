// The firmware's register table, with what a person needs: names, whole units and words.
#pragma once

#include <stddef.h>

#include "firmware/fan/registers.h"

struct row {
    const char *name;
    const char *step; // what one count is, as in "0.1 °C"
    const char *meaning;
    bool is_signed;
    int32_t least, most, initial;
};

struct cause {
    const char *name;
    uint16_t bit;
    const char *meaning, *check;
};

enum { CAUSE_COUNT = 16 };

// Indexed by REGISTER_INDEX().
extern const struct row rows[REGISTER_COUNT];
extern const struct cause causes[CAUSE_COUNT];

uint16_t table_address(uint8_t index);
// NO_REGISTER if there is none of that name.
uint8_t table_find(const char *name);
// The most alike name from `first` on.
const char *table_nearest(const char *name, uint8_t first);
// How many letters must be added, dropped or changed to make one word of the other.
size_t edit_distance(const char *one, const char *other);

// The word that the meaning gives this value, as in "0 stop, 1 rpm"; NULL if it gives none.
const char *table_word(uint8_t index, uint16_t value);
// A text of the table without its Markdown.
const char *plain_text(const char *markdown);
