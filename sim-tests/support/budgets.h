// What each image may use on a Nano.
#pragma once

#include "support/test.h"

struct budget {
    text image;
    uint16_t flash, ram, ram_with_stack;
    double awake_percent; // 100 for the examples, which never sleep
};

// Fails the test if the image has none.
const struct budget *budget_of(text image);
// Sizes are held to their budgets only under avr-gcc 5, since later versions make more code.
bool sizes_have_budgets(void);
#define expect_size(bytes, most) expect_between(bytes, 1, sizes_have_budgets() ? most : UINT32_MAX)
// What the build works out for this ELF.
uint32_t stack_bound(text path);
// Of the image on the bench.
uint16_t static_ram_bytes(void);
