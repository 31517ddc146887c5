#include "parts/transceiver.h"

#include "parts/glue.h"
#include "rig/keys.h"

#define LIN_DELAY US(2)
#define LIN_WAKE_TIME US(150)

enum { WAKE_LATCHED, WAKE_PASSED };

struct lin_transceiver {
    struct net *bus, *enable;
    struct driver *wake_signal;
    sim_time fell_at;
    uint8_t wake_style;
};

static void on_bus_edge(void *context)
{
    struct lin_transceiver *lin = context;
    sim_time now = lin->bus->rig->now;
    if (!lin->bus->level)
        lin->fell_at = now;
    if (lin->enable->level)
        return;
    if (lin->wake_style == WAKE_PASSED)
        driver_open_drain(lin->wake_signal, lin->bus->level);
    else if (now - lin->fell_at >= LIN_WAKE_TIME)
        driver_open_drain(lin->wake_signal, false);
}

static void on_enable_edge(void *context)
{
    const struct lin_transceiver *lin = context;
    driver_open_drain(lin->wake_signal, true);
}

void lin_transceiver_add(struct net *bus, struct net *txd, struct net *rxd, struct net *enable)
{
    static const char *const styles[] = {"latched", "passed", NULL};
    const char *name = "the LIN transceiver";
    link_add((struct link){name, txd, bus, {{enable, true}}, .delay = LIN_DELAY});
    link_add((struct link){name, bus, rxd, {{enable, true}}, .delay = LIN_DELAY});

    struct lin_transceiver *lin = rig_alloc(bus->rig, sizeof *lin);
    *lin = (struct lin_transceiver){bus, enable, .wake_signal = driver_new(rxd, name)};
    net_watch(bus, on_bus_edge, lin);
    net_watch(enable, on_enable_edge, lin);
    key_add(bus->rig, (struct key){"lin.wake", .choice = &lin->wake_style, .choices = styles});
}

void rs485_transceiver_add(struct net *bus, struct net *txd, struct net *rxd, struct net *enable,
                           struct net *deafen)
{
    const char *name = "the RS-485 transceiver";
    link_add((struct link){name, txd, bus, .only_if = {{enable, true}}});
    link_add((struct link){name, bus, rxd, .only_if = {{deafen, false}}});
}
