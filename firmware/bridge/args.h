// A command's arguments. A wrong one fails the command, so take them all before acting.
#pragma once

#include "firmware/bridge/say.h"

// `line` is lower case, and is cut up in place. `usage` goes into the errors.
void args_begin(char *line, text usage);
bool args_left(void);
char *args_rest(void);
// Whether the next word starts like one.
bool arg_is_number(void);
// Takes the next word if it is this one; or the next words, if they are this command's name.
bool arg_is(text name);
// Takes the next word if it is in the list, and returns its place from 1; else 0.
// The list has a NUL after each entry, and one more at its end.
uint8_t arg_choice(text list);

struct number_range {
    int16_t least;
    uint16_t most;
};

// A negative number comes back in two's complement. The range has its name after it in flash, so
// that a call passes one pointer.
uint16_t arg_number(const FLASH struct number_range *range);
#define arg_in(what, least, most)                                                                  \
    (__extension__({                                                                               \
        static const FLASH struct {                                                                \
            struct number_range range;                                                             \
            char name[sizeof(what)];                                                               \
        } kind_ = {{least, most}, what};                                                           \
        arg_number(&kind_.range);                                                                  \
    }))

uint32_t arg_baud(void);
uint16_t arg_register(void);
uint16_t arg_value(void);
uint16_t arg_ms(uint16_t least);
// Takes hex pairs. `bytes` may be the start of the line itself.
uint16_t arg_bytes(uint8_t *bytes, uint16_t least, uint16_t most);
// Fails: the next word is wrong or missing.
_Noreturn void arg_refuse(text what);
// Fails if any are left.
void args_end(void);
