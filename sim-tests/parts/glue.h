// Diodes, switches and resistors: the small parts between the nets.
#pragma once

#include "rig/net.h"

// A net that must be at `level` for a link to conduct.
struct condition {
    struct net *net;
    bool level;
};

// Pulls `to` low while `from` is low and the conditions hold. With none it is a diode.
struct link {
    const char *name;
    struct net *from, *to;
    struct condition only_if[2];
    sim_time delay; // pulses shorter than this are swallowed
    bool inverts;   // a transistor: it pulls while `from` is high
};

void link_add(struct link link);
// A resistor from `net` to another net, so it pulls whichever way that one stands.
void resistor_to_net(struct net *net, struct net *rail);
