#include "tools/fanwire/changes.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/fanwire/fail.h"
#include "tools/fanwire/text.h"
#include "tools/fanwire/units.h"

enum { MOST_FILE_BYTES = 1000000, MOST_ERRORS_SHOWN = 20 };

// Drops the empty cells that a spreadsheet leaves at either end.
static char *trim(char *line)
{
    size_t length = strlen(line);
    while (length && strchr(CELL_SEPARATORS, line[length - 1]))
        length--;
    line[length] = '\0';
    return line + strspn(line, CELL_SEPARATORS);
}

static enum written_unit unit_in(const char *text)
{
    text += strcspn(text, "%r");
    text = text_of("%.*s", (int32_t)strcspn(text, ";,"), text); // further cells are remarks
    return strstr(text, " or ")  ? IN_COUNTS
           : strchr(text, '%')   ? IN_PERCENT
           : strstr(text, "rpm") ? IN_RPM
                                 : NO_UNIT;
}

// A comment may say anything. But one that is a unit of this register, as dump writes, counts.
static const char *with_unit_from(uint8_t index, const char *text, char *comment)
{
    const char *longer = text_of("%s; %s", text, comment ? trim(comment) : "");
    return comment && unit_in(text) == NO_UNIT && !value_parse(index, longer, &(uint16_t){0})
               ? longer
               : text;
}

const char *changes_take_line(struct changes *changes, char *line, uint8_t first)
{
    char *comment = line;
    line = trim(strsep(&comment, "#"));
    size_t length = strcspn(line, CELL_SEPARATORS);
    const char *name = text_of("%.*s", (int32_t)length, line);
    uint8_t index = table_find(name);
    if (index == NO_REGISTER)
        return text_of("there is no %s '%.40s'; the nearest is %s",
                       first == FIRST_SETTING ? "setting" : "register", name,
                       table_nearest(name, first));
    if (index < first)
        return text_of(index < FIRST_CONTROL ? "%s can only be read"
                                             : "%s is no setting: it is not stored",
                       name);

    uint16_t value;
    const char *text =
        with_unit_from(index, line + length + strspn(line + length, CELL_SEPARATORS), comment);
    const char *error = value_parse(index, text, &value);
    if (error)
        return error;
    if (changes->is_given[index] && changes->values[index] != value)
        return text_of("%s was already given as %s", name,
                       value_text(index, changes->values[index]));
    changes->is_given[index] = true;
    changes->units[index] = unit_in(text);
    changes->values[index] = value;
    return NULL;
}

static char *read_text(const char *path)
{
    static uint8_t bytes[MOST_FILE_BYTES + 1];
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    size_t count = file ? fread(bytes, 1, sizeof bytes, file) : 0;
    if (!file || ferror(file))
        fail(EXIT_WRONG_CALL, "cannot read %s: %s", path, strerror(errno));
    fclose(file);
    if (count > MOST_FILE_BYTES)
        fail(EXIT_WRONG_CALL, "%s is over 1 MB, so it is no file of settings", path);
    char *text = text_decode(bytes, count);
    if (!text)
        fail(EXIT_WRONG_CALL, "%s is not text; from a spreadsheet, save it as CSV", path);
    return text;
}

// A spreadsheet's row of headings, or Excel's hint of its separator.
static bool is_heading(const char *line)
{
    static const char *const firsts[] = {"name", "setting", "register", "sep"};
    for (size_t i = 0; i < COUNT_OF(firsts); i++)
        if (strcspn(line, CELL_SEPARATORS) == strlen(firsts[i]) &&
            strncmp(line, firsts[i], strlen(firsts[i])) == 0)
            return strcspn(line, "0123456789") >= strcspn(line, "#");
    return false;
}

void changes_read_file(struct changes *changes, const char *path)
{
    char *text = read_text(path), *rest = text;
    uint32_t settings = 0, errors = 0;
    if (text[strspn(text, " \t\n")] == '{')
        fail(EXIT_WRONG_CALL, "%s looks like JSON; load takes what dump prints without --json",
             path);
    for (uint32_t number = 1; rest && errors < MOST_ERRORS_SHOWN; number++) {
        char *line = trim(strsep(&rest, "\n"));
        if (!*line || *line == '#' || is_heading(line))
            continue;
        const char *error = changes_take_line(changes, line, FIRST_SETTING);
        if (error)
            warn("%s:%u: %s", path, number, error);
        errors += error != NULL;
        settings++;
    }
    free(text);
    if (errors)
        fail(EXIT_WRONG_CALL, "nothing was written");
    if (!settings)
        fail(EXIT_WRONG_CALL, "%s has no line of the form name = value", path);
}
