#include <stdio.h>
#include <stdlib.h>

#include "figures/figures.h"

struct board *figure_board(const char *name)
{
    struct rig *rig = rig_new();
    struct board *board = board_new(rig, rig_format(rig, "build/%s.elf", name), NULL);
    if (!board) {
        fprintf(stderr, "%s\n", rig->error);
        exit(EXIT_FAILURE);
    }
    return board;
}

int main(int argc, char **argv)
{
    const char *folder = argc > 1 ? argv[1] : ".";
    draw_demo(folder);
    draw_steps(folder);
    draw_known(folder);
    draw_move(folder);
    draw_peers(folder);
    return EXIT_SUCCESS;
}
