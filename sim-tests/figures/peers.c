// The three examples' flash, beside that of other libraries. docs/performance.md has their method.
#include "figures/figures.h"
#include "figures/svg.h"

enum { WIDTH = 640, LEFT = 110, TOP = 34, BAR = 16, ROW = 52, BYTES_PER_PIXEL = 12 };

static const struct {
    const char *job, *example, *peer;
    uint32_t peer_bytes;
} jobs[] = {
    {"Modbus slave", "nano/examples/modbus-slave", "FreeMODBUS", 2402},
    {"LIN slave", "nano/examples/lin-slave", "gicking's", 4420},
    {"LIN master", "nano/examples/lin-master", "gicking's", 4430},
};

static void draw_bar(FILE *file, double y, const char *name, uint32_t bytes, const char *colour)
{
    uint32_t length = bytes / BYTES_PER_PIXEL;
    fprintf(file, "<rect x=\"%d\" y=\"%.0f\" width=\"%u\" height=\"%d\" fill=\"%s\"/>\n", LEFT, y,
            length, BAR, colour);
    svg_text(file, LEFT + length + 6, y + BAR - 4, "start", colour, "%s, %u", name, bytes);
}

void draw_peers(const char *folder)
{
    size_t count = COUNT_OF(jobs);
    FILE *file = svg_open(folder, "peers.svg", WIDTH, (double)(TOP + ROW * count));
    svg_text(file, LEFT, TOP - 14, "start", "#333", "Bytes of flash on a Nano");
    for (size_t i = 0; i < count; i++) {
        double y = (double)(TOP + ROW * i);
        struct board *board = figure_board(jobs[i].example);
        svg_text(file, LEFT - 8, y + BAR + 5, "end", "#333", "%s", jobs[i].job);
        draw_bar(file, y, "fanwire", board->chip->image->flash_size, svg_colours[0]);
        draw_bar(file, y + BAR + 2, jobs[i].peer, jobs[i].peer_bytes, "#777");
        rig_free(board->rig);
    }
    svg_close(file);
}
