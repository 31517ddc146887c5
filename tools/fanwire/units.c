#include "tools/fanwire/units.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "proto/carry_sum.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/text.h"

#define OR_PERCENT " or 0.01 "

static double step_of(uint8_t index)
{
    return isdigit((uint8_t)rows[index].step[0]) ? strtod(rows[index].step, NULL) : 1;
}

const char *unit_of(uint8_t index)
{
    const char *step = rows[index].step;
    return isdigit((uint8_t)step[0]) ? strchr(step, ' ') + 1 : step;
}

double value_in_units(uint8_t index, uint16_t value)
{
    return (rows[index].is_signed ? (int16_t)value : value) * step_of(index);
}

const char *value_text(uint8_t index, uint16_t value)
{
    if (strcmp(rows[index].step, "bits") == 0)
        return text_of("0x%04X", value);
    return text_of("%.10g", value_in_units(index, value));
}

const char *quantity_text(uint8_t index, uint16_t value)
{
    return text_of("%s%s%s", value_text(index, value), *unit_of(index) ? " " : "", unit_of(index));
}

const char *range_text(uint8_t index)
{
    const struct row *row = &rows[index];
    if (row->least == row->most)
        return quantity_text(index, (uint16_t)row->most);
    return text_of("%s to %s", value_text(index, (uint16_t)row->least),
                   quantity_text(index, (uint16_t)row->most));
}

static bool is_group_of_three(const char *at)
{
    return strspn(at, "0123456789") == 3;
}

// Returns where the number ends, or NULL if there is none.
static const char *read_number(const char *at, double *number, bool *is_ambiguous)
{
    double sign = *at == '-' ? -1 : 1;
    at += *at == '-' || *at == '+';
    if (at[0] == '0' && at[1] == 'x' && isxdigit((uint8_t)at[2])) {
        char *end;
        *number = sign * (double)strtoull(at, &end, 16);
        return end;
    }
    const char *start = at;
    for (*number = 0; isdigit((uint8_t)*at); at++) {
        *number = *number * 10 + (*at - '0');
        at += (at[1] == ' ' || at[1] == '\'') && is_group_of_three(at + 2);
    }
    if ((*at == '.' || *at == ',') && isdigit((uint8_t)at[1])) {
        *is_ambiguous = *number > 0 && at - start <= 3 && is_group_of_three(at + 1);
        for (double place = 0.1; isdigit((uint8_t) * ++at); place /= 10)
            *number += place * (*at - '0');
    }
    *number *= sign;
    return at == start ? NULL : at;
}

// What one count is in the unit that was written; 0 if that is not the register's.
static double step_in(uint8_t index, const char *written)
{
    const char *unit = text_simplify(unit_of(index)), *other = strstr(unit, OR_PERCENT);
    if (!*written || strcmp(written, unit) == 0 ||
        (strcmp(unit, "c") == 0 && strcmp(written, "degc") == 0))
        return step_of(index);
    if (other && strcmp(written, other + strlen(OR_PERCENT)) == 0)
        return 0.01;
    return other && strcmp(written, text_of("%.*s", (int32_t)(other - unit), unit)) == 0;
}

// One word of a choice will do, if no other choice has it.
static bool find_word(uint8_t index, const char *text, uint16_t *value)
{
    enum { MOST_CHOICES = 8 };
    uint8_t matches = 0;
    if (rows[index].most == 1 && rows[index].least == 0 && !table_word(index, 0)) {
        *value = strstr(" true yes on ", text_of(" %s ", text)) != NULL;
        return *value || strstr(" false no off ", text_of(" %s ", text));
    }
    if (index == REGISTER_INDEX(modbus_rate) && strstr(text, "baud"))
        text = text_of("%.*s", (int32_t)strcspn(text, " b"), text);
    for (uint16_t each = 0; each < MOST_CHOICES && each <= rows[index].most; each++) {
        const char *words = table_word(index, each);
        if (words && strstr(text_of(" %s ", text_simplify(words)), text_of(" %s ", text))) {
            *value = each;
            matches++;
        }
    }
    return matches == 1;
}

// A choice's number and then its own words, as in a dump that has become a spreadsheet.
static bool is_worded_choice(uint8_t index, const char *text, uint16_t *value)
{
    const char *words = isdigit((uint8_t)*text) ? table_word(index, (uint16_t)(*text - '0')) : NULL;
    size_t gap = words ? strspn(text + 1, CELL_SEPARATORS) : 0;
    *value = (uint16_t)(*text - '0');
    return gap && strcmp(text + 1 + gap, text_simplify(words)) == 0;
}

static const char *what_it_takes(uint8_t index)
{
    const char *text = range_text(index);
    for (uint16_t each = 0; each <= rows[index].most && table_word(index, each); each++)
        text = text_of("%s%s%u %s", text, each ? ", " : ": ", each, table_word(index, each));
    return text_of("%s takes %s", rows[index].name, text);
}

const char *value_parse(uint8_t index, const char *text, uint16_t *value)
{
    const struct row *row = &rows[index];
    double number;
    bool is_ambiguous = false;
    const char *rest = read_number(text, &number, &is_ambiguous);
    if (!*text)
        return text_of("there is no value; %s", what_it_takes(index));
    if (is_worded_choice(index, text, value) ||
        ((!rest || number > row->most) && find_word(index, text, value)))
        return NULL;
    if (!rest)
        return text_of("'%.40s' is not a number; %s", text, what_it_takes(index));
    if (is_ambiguous)
        return text_of("'%.*s' may have thousands or decimals; write it without that mark, or with "
                       "fewer decimals",
                       (int32_t)(rest - text), text);

    rest += strspn(rest, " =:");
    rest += *rest == ';' || *rest == ',';
    rest += strspn(rest, " ");
    rest = text_of("%.*s", (int32_t)strcspn(rest, ";,"), rest); // further cells are remarks
    double step = step_in(index, rest);
    if (step == 0)
        return text_of("'%.40s' is not its unit; %s", rest, what_it_takes(index));
    double counts = round(number / step);
    if ((counts < row->least || counts > row->most) && counts != row->initial)
        return text_of("%.40s is out of range; %s", text, what_it_takes(index));
    if (fabs(number / step - counts) > 1e-6)
        return text_of("%.40s is too fine; %s goes in steps of %g", text, row->name, step);
    *value = (uint16_t)(int32_t)counts;
    bool is_pid =
        index == REGISTER_INDEX(lin_command_pid) || index == REGISTER_INDEX(lin_status_pid);
    if (is_pid && *value && *value != WITH_PARITY(*value))
        return text_of(
            "%s takes a frame's ID with its two parity bits: for ID 0x%02x, write 0x%02x",
            row->name, *value & 0x3F, WITH_PARITY(*value));
    return NULL;
}
