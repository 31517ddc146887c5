#include "support/board_file.h"

#include <stdio.h>
#include <string.h>

#include "support/budgets.h"

text board_file(text name, text lines)
{
    char contents[4096] = "";
    for (size_t length; *(lines += strspn(lines, "; ")); lines += length) {
        length = strcspn(lines, ";");
        size_t used = strlen(contents);
        snprintf(contents + used, sizeof contents - used, "#define %.*s\n", (int32_t)length, lines);
    }
    return scratch_file(format("%s.h", name), contents);
}

struct outcome make_board(text name, text lines, text arguments)
{
    text file = board_file(name, lines);
    return shell("make BOARD=%s OUT=%s F_CPU= PROFILE= %s", file, scratch_path(name), arguments);
}

text build_for_board(text name, text lines, text image)
{
    static char built[256];
    snprintf(built, sizeof built, "%s/%s", scratch_path(name), image);
    struct outcome outcome = make_board(name, lines, format("%s.elf", built));
    if (outcome.status && (sizes_have_budgets() || !strstr(outcome.output, "too big")))
        fail_msg("%s\n%s", lines, outcome.output);
    return built + strlen("build/");
}
