#include "tools/fanwire/table.h"

#include <string.h>

#include "firmware/modbus_rates.h"
#include "tools/fanwire/fail.h"

#define IS_SIGNED(type) ((type)-1 < 1)

const struct row rows[REGISTER_COUNT] = {
#define STATUS(type, name, step, meaning) {#name, step, meaning, IS_SIGNED(type), 0, 0, 0},
#define CONTROL(type, name, least, most, initial, step, meaning)                                   \
    {#name, step, meaning, IS_SIGNED(type), least, most, initial},
#define SETTING CONTROL
#include "firmware/fan/registers.def"
};

const struct cause causes[CAUSE_COUNT] = {
#define CAUSE(name, bit, meaning, check) {#name, bit, meaning, check},
#include "firmware/fan/causes.def"
};

uint16_t table_address(uint8_t index)
{
    return index >= FIRST_SETTING   ? SETTING_BLOCK + index - FIRST_SETTING
           : index >= FIRST_CONTROL ? CONTROL_BLOCK + index - FIRST_CONTROL
                                    : index;
}

uint8_t table_find(const char *name)
{
    for (uint8_t index = 0; index < REGISTER_COUNT; index++)
        if (strcmp(rows[index].name, name) == 0)
            return index;
    return NO_REGISTER;
}

static size_t least_of(size_t a, size_t b)
{
    return a < b ? a : b;
}

size_t edit_distance(const char *one, const char *other)
{
    enum { LONGEST = 40 };
    size_t length = strnlen(other, LONGEST), costs[LONGEST + 1];
    for (size_t j = 0; j <= length; j++)
        costs[j] = j;
    for (size_t i = 0; i < strnlen(one, LONGEST); i++) {
        size_t diagonal = costs[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t changed = diagonal + (one[i] != other[j - 1]);
            diagonal = costs[j];
            costs[j] = least_of(changed, least_of(costs[j], costs[j - 1]) + 1);
        }
    }
    return costs[length];
}

// People know these by the words that most other makers use.
static const char *in_our_words(const char *name)
{
    static const char *const synonyms[][2] = {
        {"speed", "rpm"}, {"maximum", "most"}, {"minimum", "least"},
        {"max", "most"},  {"min", "least"},    {"baud", "rate"},
    };
    for (size_t i = 0; i < COUNT_OF(synonyms); i++) {
        const char *at = strstr(name, synonyms[i][0]);
        if (at && !strstr(name, "swan"))
            name = text_of("%.*s%s%s", (int32_t)(at - name), name, synonyms[i][1],
                           at + strlen(synonyms[i][0]));
    }
    return name;
}

const char *table_nearest(const char *name, uint8_t first)
{
    const char *nearest = NULL;
    size_t least = SIZE_MAX;
    for (uint8_t index = first; index < REGISTER_COUNT; index++)
        if (strcmp(name, text_of("%u", table_address(index))) == 0)
            return rows[index].name;
    name = in_our_words(name);
    for (const struct row *row = &rows[first]; row < &rows[REGISTER_COUNT]; row++) {
        size_t cost = edit_distance(name, row->name) * (strstr(row->name, name) ? 1 : 4);
        if (cost < least) {
            least = cost;
            nearest = row->name;
        }
    }
    return nearest;
}

// Where the text after this value's number begins.
static const char *after_number(const char *meaning, uint16_t value)
{
    const char *number = text_of("%u ", value);
    for (const char *at = meaning; (at = strstr(at, number)); at++)
        if (at == meaning || (at > meaning + 1 && strchr(",:", at[-2]) && at[-1] == ' '))
            return at + strlen(number);
    return NULL;
}

const char *table_word(uint8_t index, uint16_t value)
{
    const char *meaning =
        rows[index == REGISTER_INDEX(power_on_mode) ? REGISTER_INDEX(mode) : index].meaning;
    const char *word = after_number(meaning, value);
    bool is_list = after_number(meaning, 0) && after_number(meaning, 1);
    return word && is_list ? plain_text(text_of("%.*s", (int32_t)strcspn(word, ",;"), word)) : NULL;
}

const char *plain_text(const char *markdown)
{
    char *plain = text_of("%s", markdown), *end = plain;
    for (const char *at = markdown; *at; at++) {
        if (at[0] == ']' && at[1] == '(')
            at = strchr(at, ')');
        else if (!strchr("[`", *at))
            *end++ = *at;
    }
    *end = '\0';
    return plain;
}
