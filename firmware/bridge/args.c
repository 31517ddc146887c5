#include "firmware/bridge/args.h"

static char *next; // the start of the next word, or the line's end
static text command_usage;

static bool ends_word(char character)
{
    return !(character & ~' '); // a space or a NUL
}

OUT_OF_LINE static char *past_spaces(char *at)
{
    while (*at == ' ')
        at++;
    return at;
}

OUT_OF_LINE static void go_on_from(char *at)
{
    next = past_spaces(at);
}

OUT_OF_LINE void args_begin(char *line, text usage)
{
    command_usage = usage;
    go_on_from(line);
}

bool args_left(void)
{
    return *next;
}

char *args_rest(void)
{
    return next;
}

bool arg_is_number(void)
{
    return args_left() && *next <= '9';
}

// Ends the next word, cut to a readable length, for an error message.
static const char *culprit(void)
{
    enum { MOST_SHOWN = 24 };
    uint8_t length = 0;
    while (!ends_word(next[length]) && length < MOST_SHOWN)
        length++;
    next[length] = '\0';
    return next;
}

void arg_refuse(text what)
{
    if (*culprit())
        fail("'%r' is not %s; usage: %s", next, what, command_usage);
    fail("%s is missing; usage: %s", what, command_usage);
}

// A name ends at its text's end, or where that goes on with anything but a word in lower case.
bool arg_is(text name)
{
    struct text_reader reader;
    char *at = next;
    text_open(&reader, name);
    for (char wanted = text_next(&reader);;) {
        for (; !ends_word(wanted); at++, wanted = text_next(&reader))
            if (*at != wanted)
                return false;
        if (!ends_word(*at))
            return false;
        at = past_spaces(at);
        if (!wanted || (wanted = text_next(&reader)) < 'a') {
            next = at;
            return true;
        }
    }
}

uint8_t arg_choice(text list)
{
    for (uint8_t place = 1; *list; place++, list = nth_text(list, 1))
        if (arg_is(list))
            return place;
    return 0;
}

static uint8_t digit_value(char character)
{
    return character >= '0' && character <= '9'   ? (uint8_t)(character - '0')
           : character >= 'a' && character <= 'f' ? (uint8_t)(character - 'a' + 10)
                                                  : UINT8_MAX;
}

OUT_OF_LINE static char *past_hex_prefix(char *at)
{
    return at[0] == '0' && at[1] == 'x' ? at + 2 : at;
}

static int32_t take_number(text what, int16_t least, int32_t most)
{
    const int32_t too_big = 0x1000000; // outside every range, and safe to multiply
    bool negative = *next == '-';
    char *start = negative ? next + 1 : next, *digits = past_hex_prefix(start), *at = digits;
    uint8_t base = digits == start ? 10 : 16;
    int32_t number = 0;
    for (; digit_value(*at) < base; at++)
        if (number < too_big)
            number = number * base + digit_value(*at);
    number = negative ? -number : number;

    if (at == digits || !ends_word(*at))
        arg_refuse(what);
    if (number < least || number > most) {
        say("error: %s must be from %d to %l, ", what, least, &most);
        say("not %r\n", culprit());
        end_command();
    }
    go_on_from(at);
    return number;
}

OUT_OF_LINE uint16_t arg_number(const FLASH struct number_range *range)
{
    return (uint16_t)take_number((text)(range + 1), range->least, range->most);
}

uint32_t arg_baud(void)
{
    return (uint32_t)take_number(TEXT("a baud rate"), 1, 10000000);
}

uint16_t arg_register(void)
{
    return arg_in("a register", 0, UINT16_MAX);
}

uint16_t arg_value(void)
{
    return arg_in("a value", INT16_MIN, UINT16_MAX);
}

uint16_t arg_ms(uint16_t least)
{
    return (uint16_t)take_number(TEXT("a time in ms"), (int16_t)least, 60000);
}

uint16_t arg_bytes(uint8_t *bytes, uint16_t least, uint16_t most)
{
    uint16_t count = 0;
    while (args_left() || count < least) {
        char *at = past_hex_prefix(next);
        // A word such as `classic` may follow the bytes. Anything else was meant as one.
        if (count >= least && at[0] >= 'a' && at[1] > 'f')
            break;
        uint8_t high = digit_value(at[0]), low = high > 15 ? high : digit_value(at[1]);
        if (low > 15 || !ends_word(at[2]))
            arg_refuse(TEXT("a hex pair"));
        if (count == most)
            fail("too many bytes: %u at most", most);
        go_on_from(at + 2);
        bytes[count++] = (uint8_t)(high << 4 | low);
    }
    return count;
}

void args_end(void)
{
    if (args_left())
        fail("cannot use '%r' here; usage: %s", culprit(), command_usage);
}
