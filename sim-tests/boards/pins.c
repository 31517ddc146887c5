#include "boards/pins.h"

#include <string.h>

#include "parts/glue.h"

bool board_has(const struct board *board, const char *name)
{
    return described(board->description, name);
}

bool board_inverts(const struct board *board, const char *role)
{
    return described_number(board->description,
                            rig_format(board->rig, "%s_INVERTED", role + strlen("PIN_")), 0) != 0;
}

void board_connect(struct board *board, const char *role, struct net *net)
{
    const char *pin = described(board->description, role);
    // A damaged file may name any pin at all.
    if (pin && pin[0] == 'P' && pin[1] && strchr(board->chip->model->ports, pin[1]) &&
        pin[2] >= '0' && pin[2] <= '7')
        chip_connect(board->chip, pin, net);
}

struct net *pin_net(struct board *board, const char *role, const char *name, enum drive pull)
{
    struct net *net = net_new(board->rig, name, pull);
    board_connect(board, role, net);
    return net;
}

// The pin's own net lies behind a transistor, and is named after it.
static struct net *behind_transistor(struct board *board, const char *role, enum drive pull)
{
    const char *pin = described(board->description, role);
    return pin_net(board, role, pin ? pin : role, pull);
}

struct net *output_net(struct board *board, const char *role, const char *name, enum drive pull)
{
    if (!board_inverts(board, role))
        return pin_net(board, role, name, pull);
    struct net *net = net_new(board->rig, name, PULL_UP);
    link_add((struct link){"a transistor",
                           behind_transistor(board, role, pull == PULL_UP ? PULL_DOWN : PULL_UP),
                           net, .inverts = true});
    return net;
}

struct net *connect_input(struct board *board, const char *role, struct net *net)
{
    if (!board_inverts(board, role)) {
        board_connect(board, role, net);
        return net;
    }
    struct net *at_pin = behind_transistor(board, role, PULL_UP);
    link_add((struct link){"a transistor", net, at_pin, .inverts = true});
    return at_pin;
}
