// Joins the chip's pins to nets by their roles, such as "PIN_DE". A pin that the board lacks is
// passed over, and one that it inverts gets a transistor.
#pragma once

#include "boards/board.h"

bool board_has(const struct board *board, const char *name);
bool board_inverts(const struct board *board, const char *role);
// These two put the net straight on the pin.
void board_connect(struct board *board, const char *role, struct net *net);
struct net *pin_net(struct board *board, const char *role, const char *name, enum drive pull);
// `pull` gives its level while the chip is in reset, whichever way round the board drives it.
struct net *output_net(struct board *board, const char *role, const char *name, enum drive pull);
// Returns the net at the pin.
struct net *connect_input(struct board *board, const char *role, struct net *net);
