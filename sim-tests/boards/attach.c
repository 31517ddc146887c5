// What can hang on the bridge's port B, or beside a slave on its bus: a part, or another image.
#include <string.h>

#include "boards/fan_wiring.h"
#include "boards/pins.h"
#include "parts/dac8740h.h"
#include "parts/imotion.h"
#include "parts/longwell.h"
#include "parts/swan_driver.h"

// No two real boards start in the same instant or run at the same rate.
#define NODE_STAGGER US(137)
#define NODE_CLOCK_PERCENT 0.002

enum { MOST_NODES = 246 };

static bool needs(struct board *board, bool has_connector, const char *part)
{
    return has_connector ||
           rig_fail(board->rig, "%s cannot be attached to %s", part,
                    board->chip->image->name ? board->chip->image->name : "a bare chip");
}

static bool attach_fan(struct board *board)
{
    if (!needs(board, board->fg, "fan"))
        return false;
    if (board->fan)
        return rig_fail(board->rig, "there is one fan connector, and it has a fan already");
    board_plug_fan(board);
    return true;
}

static bool attach_swan_driver(struct board *board)
{
    if (!needs(board, board->fg, "swan-driver"))
        return false;
    if (board->swan_driver)
        return rig_fail(board->rig, "there is one fan connector, and it is taken");
    if (!board->fan)
        board_plug_fan(board);
    board->swan_driver = swan_driver_new(board->fan_wires, board->fg, board->tsl);
    return true;
}

static bool attach_longwell(struct board *board)
{
    if (!needs(board, board_has_rs485_bus(board), "longwell"))
        return false;
    longwell_add(board->rs485);
    return true;
}

static bool attach_imotion(struct board *board)
{
    if (!needs(board, board->uart_tx, "imotion"))
        return false;
    imotion_add(board->uart_tx, board->uart_rx);
    return true;
}

static bool attach_dac8740h(struct board *board)
{
    if (!needs(board, board->uart_tx, "dac8740h"))
        return false;
    if (net_find(board->rig, "pa"))
        return rig_fail(board->rig, "there is one modem connector, and it is taken");
    struct net *rts = net_new(board->rig, "uart_rts", RELEASED);
    struct net *cd = net_new(board->rig, "cd", RELEASED);
    board_connect(board, "PIN_MODEM_RTS", rts);
    board_connect(board, "PIN_MODEM_CD", cd);
    dac8740h_add(board->uart_tx, board->uart_rx, rts, cd);
    return true;
}

static void start_node(void *context)
{
    const struct board *node = context;
    chip_switch(node->chip, !node->host_fg || node->host->drv_power->level);
}

static bool attach_image(struct board *host, const char *path)
{
    struct rig *rig = host->rig;
    if (!needs(host, host->lin || board_has_rs485_bus(host), path))
        return false;
    struct board **link = &host->next_node;
    uint8_t number = 1;
    for (; *link; link = &(*link)->next_node)
        number++;
    if (number > MOST_NODES)
        return rig_fail(rig, "at most %d images can be attached", MOST_NODES);

    rig->scope = rig_format(rig, "node%u.", number);
    struct board *node = *link = board_new_node(rig, path, host);
    rig->scope = "";
    if (!node)
        return false;
    if (!host->busy && (host->lin ? node->lin != host->lin : node->rs485 != host->rs485))
        return rig_fail(rig, "%s cannot be attached to %s, which is on another kind of bus", path,
                        host->chip->image->name);
    struct event *start = rig_alloc(rig, sizeof *start);
    node->chip->clock_error_percent = number * NODE_CLOCK_PERCENT;
    node->chip->noise = number;
    event_init(start, rig, start_node, node);
    event_after(start, number * NODE_STAGGER);
    return true;
}

bool board_attach(struct board *board, const char *part)
{
    static const struct {
        const char *name;
        bool (*attach)(struct board *board);
    } parts[] = {
        {"fan", attach_fan},           {"swan-driver", attach_swan_driver},
        {"longwell", attach_longwell}, {"imotion", attach_imotion},
        {"dac8740h", attach_dac8740h},
    };
    char choices[RIG_MESSAGE_SIZE] = "";
    board->has_company |= strcmp(part, "swan-driver") != 0;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (strcmp(part, parts[i].name) == 0)
            return parts[i].attach(board);
        list_append(choices, parts[i].name);
    }
    if (strpbrk(part, "./"))
        return attach_image(board, part);
    return rig_fail(board->rig, "no part '%s'; there are %s, or give an image", part, choices);
}
