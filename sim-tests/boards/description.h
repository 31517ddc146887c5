// What a board is made of, in the names of docs/boards.md: words such as "PIN_PWM=PD3".
// Each image carries its board's.
#pragma once

#include "rig/rig.h"

struct description {
    struct rig *rig;
    const char *words;
};

// NULL if the board does not name it.
const char *described(struct description description, const char *name);
double described_number(struct description description, const char *name, double usual);

// The boards of the first release, whose images carry only their board's name. These are written
// apart from hal/boards/, so a slip in either shows.
struct released_board {
    const char *name, *words;
    uint32_t clock_hz;
};
enum { RELEASED_BOARD_COUNT = 4 };
extern const struct released_board released_boards[RELEASED_BOARD_COUNT];
