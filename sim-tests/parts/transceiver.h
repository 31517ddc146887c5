// Bus transceivers, seen at logic level.
#pragma once

#include "rig/net.h"

// A TJA1021. While `enable` is low it sleeps, and reports a wake-up pulse by holding RXD low.
void lin_transceiver_add(struct net *bus, struct net *txd, struct net *rxd, struct net *enable);
// A MAX485. With no `deafen`, its /RE, the receiver is always on, so the node hears itself. With no
// `enable` it finds its direction by itself. Where two drive at once, low wins.
void rs485_transceiver_add(struct net *bus, struct net *txd, struct net *rxd, struct net *enable,
                           struct net *deafen);
