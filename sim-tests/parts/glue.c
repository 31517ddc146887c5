#include "parts/glue.h"

struct live_link {
    struct link link;
    struct driver *driver;
    struct event settle;
    bool wanted;
};

struct resistor {
    struct net *rail;
    struct driver *driver;
};

static void settle(void *context)
{
    const struct live_link *live = context;
    driver_open_drain(live->driver, live->wanted);
}

static void update_link(void *context)
{
    struct live_link *live = context;
    bool level = live->link.from->level != live->link.inverts;
    for (size_t i = 0; i < COUNT_OF(live->link.only_if); i++) {
        const struct condition *condition = &live->link.only_if[i];
        level |= condition->net && condition->net->level != condition->level;
    }
    if (level == live->wanted)
        return;
    live->wanted = level;
    if (live->link.delay)
        event_after(&live->settle, live->link.delay);
    else
        settle(live);
}

void link_add(struct link link)
{
    struct rig *rig = link.from->rig;
    struct live_link *live = rig_alloc(rig, sizeof *live);
    *live = (struct live_link){link, driver_new(link.to, link.name), .wanted = true};
    event_init(&live->settle, rig, settle, live);
    net_watch(link.from, update_link, live);
    for (size_t i = 0; i < COUNT_OF(link.only_if); i++)
        if (link.only_if[i].net)
            net_watch(link.only_if[i].net, update_link, live);
    update_link(live);
}

static void update_resistor(void *context)
{
    const struct resistor *resistor = context;
    driver_set(resistor->driver, resistor->rail->level ? PULL_UP : PULL_DOWN);
}

void resistor_to_net(struct net *net, struct net *rail)
{
    struct resistor *resistor = rig_alloc(net->rig, sizeof *resistor);
    *resistor = (struct resistor){rail, driver_new(net, "a resistor")};
    net_watch(rail, update_resistor, resistor);
    update_resistor(resistor);
}
