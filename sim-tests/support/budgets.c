#include "support/budgets.h"

#include <stdlib.h>
#include <string.h>

#include "support/bench.h"
#include "support/shell.h"

enum { RAM_START = 0x100 };

static const struct budget budgets[] = {
    {"fan-lin", 21312, 680, 816, 5},
    {"fan-modbus", 22400, 872, 1000, 5},
    {"fan-imotion", 17600, 640, 768, 5},
    {"fan-swan", 17216, 1184, 1360, 5},
    {"stepper-lin", 11264, 384, 544, 25},
    {"bridge", 30464, 1600, 1792, 18},
    {"examples/modbus-slave", 2300, 360, 448, 100},
    {"examples/lin-slave", 2400, 100, 160, 100},
    {"examples/lin-master", 1800, 80, 128, 100},
};

const struct budget *budget_of(text image)
{
    for (size_t i = 0; i < COUNT_OF(budgets); i++)
        if (strcmp(budgets[i].image, image) == 0)
            return &budgets[i];
    fail_msg("%s has no budget", image);
    return budgets;
}

bool sizes_have_budgets(void)
{
    return strncmp(shell_ok("avr-gcc -dumpversion"), "5.", 2) == 0;
}

uint32_t stack_bound(text path)
{
    return (uint32_t)strtoul(shell_ok("tools/stack-bound.sh %s", path), NULL, 10);
}

uint16_t static_ram_bytes(void)
{
    return board->chip->image->ram_end - RAM_START;
}
