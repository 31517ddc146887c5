// What surrounds the chip for each image. This is docs/wiring.md, as code.
#include <string.h>

#include "boards/fan_wiring.h"
#include "boards/pins.h"
#include "parts/glue.h"
#include "parts/lin_host.h"
#include "parts/stepper.h"
#include "parts/transceiver.h"
#include "rig/keys.h"

// With no pin to enable it, a transceiver is strapped on.
static struct net *lin_enable(struct board *board)
{
    return output_net(board, "PIN_LIN_EN", "lin_en",
                      board_has(board, "PIN_LIN_EN") ? PULL_DOWN : PULL_UP);
}

static void add_rs485_transceiver(struct board *board, struct net *txd, struct net *rxd)
{
    rs485_transceiver_add(
        board->rs485, txd, rxd,
        board_has(board, "PIN_DE") ? output_net(board, "PIN_DE", "de", PULL_DOWN) : NULL,
        board_has(board, "PIN_RE") ? output_net(board, "PIN_RE", "re", PULL_UP) : NULL);
}

// An attached node's bus wire is its host's, under a second name.
static struct net *bus_net(struct board *board, struct net *hosts, const char *name)
{
    if (!hosts)
        return net_new(board->rig, name, PULL_UP);
    net_alias(hosts, name);
    return hosts;
}

static void wire_port_a(struct board *board)
{
    board->rx = pin_net(board, "PIN_RX", "rx", PULL_UP);
    board->tx = pin_net(board, "PIN_TX", "tx", PULL_UP);
}

static void wire_lin_node(struct board *board)
{
    wire_port_a(board);
    board->lin = bus_net(board, board->host ? board->host->lin : NULL, "lin");
    lin_transceiver_add(board->lin, board->tx, board->rx, lin_enable(board));
    if (!board->host)
        board->lin_host = lin_host_new(board->lin);
}

// With no driver enable there is no transceiver either, but a USB adapter straight on the pins.
static void wire_rs485_node(struct board *board)
{
    wire_port_a(board);
    if (!board->host && !board_has(board, "PIN_DE")) {
        board->rs485 = board->rx;
        return;
    }
    board->rs485 = bus_net(board, board->host ? board->host->rs485 : NULL, "rs485");
    add_rs485_transceiver(board, board->tx, board->rx);
}

// One position of the bench board's analogue switch. Returns its transmit side.
static struct net *wire_position(struct board *board, struct net *const select[2], uint8_t position,
                                 const char *tx_name, struct net *rx)
{
    struct net *tx = net_new(board->rig, tx_name, PULL_UP);
    struct condition bit0 = {select[0], position & 1}, bit1 = {select[1], position & 2};
    link_add((struct link){"the bus switch", board->dev_tx, tx, .only_if = {bit0, bit1}});
    link_add((struct link){"the bus switch", rx, board->dev_rx, .only_if = {bit0, bit1}});
    return tx;
}

static void wire_bridge(struct board *board)
{
    struct rig *rig = board->rig;
    wire_port_a(board);
    wire_port_b(board);
    board->busy = output_net(board, "PIN_BUSY", "busy", PULL_DOWN);
    // With no switch, every front end is on the two pins at once.
    struct net *select[2] = {0};
    if (board_has(board, "PIN_SELECT_0"))
        select[0] = output_net(board, "PIN_SELECT_0", "select0", PULL_DOWN);
    if (board_has(board, "PIN_SELECT_1"))
        select[1] = output_net(board, "PIN_SELECT_1", "select1", PULL_DOWN);

    board->fg = net_new(rig, "fg", RELEASED);
    wire_fan_connector(board, wire_position(board, select, 0, "swan_tx", board->fg));
    board_connect(board, "PIN_TSL", board->tsl);

    struct net *lin_rx = net_new(rig, "lin_rx", PULL_UP);
    board->lin = net_new(rig, "lin", PULL_UP);
    lin_transceiver_add(board->lin, wire_position(board, select, 1, "lin_tx", lin_rx), lin_rx,
                        lin_enable(board));
    board->lin_host = lin_host_new(board->lin);

    struct net *rs485_rx = net_new(rig, "rs485_rx", PULL_UP);
    board->rs485 = net_new(rig, "rs485", PULL_UP);
    add_rs485_transceiver(board, wire_position(board, select, 2, "rs485_tx", rs485_rx), rs485_rx);

    board->uart_rx = net_new(rig, "uart_rx", PULL_UP);
    board->uart_tx = wire_position(board, select, 3, "uart_tx", board->uart_rx);
}

static void wire_fan_lin(struct board *board)
{
    wire_lin_node(board);
    wire_fan(board, NULL);
}

static void wire_fan_modbus(struct board *board)
{
    wire_rs485_node(board);
    wire_fan(board, NULL);
}

static void wire_fan_imotion(struct board *board)
{
    const struct board *host = board->host;
    board->rx = bus_net(board, host ? host->uart_tx : NULL, "rx");
    board->tx = bus_net(board, host ? host->uart_rx : NULL, "tx");
    board_connect(board, "PIN_RX", board->rx);
    board_connect(board, "PIN_TX", board->tx);
    wire_fan(board, NULL);
}

static void follow_host_supply(void *context)
{
    struct board *board = context;
    chip_switch(board->chip, board->host->drv_power->level);
}

// On the bridge it stands where a fan would, and lives on the fan's switched supply.
static void wire_fan_swan(struct board *board)
{
    struct board *host = board->host;
    // A host's PWM is open drain, so the pull-up is the fan's.
    struct net *host_pwm = bus_net(board, host ? host->pwm : NULL, "host_pwm");
    board->host_fg = bus_net(board, host ? host->fg : NULL, "host_fg");
    board->tsl = host ? host->tsl : net_new(board->rig, "tsl", PULL_DOWN);
    board_connect(board, "PIN_HOST_FG", board->host_fg);
    board_connect(board, "PIN_HOST_PWM", host_pwm);
    board_connect(board, "PIN_TSL", board->tsl);
    wire_fan(board, host_pwm);
    link_add((struct link){"the FG diode", pin_net(board, "PIN_HOST_OUT", "host_out", PULL_UP),
                           .to = board->host_fg});
    link_add((struct link){
        "the tach transistor", board->fg, board->host_fg,
        .only_if = {{output_net(board, "PIN_PASS_TACH", "pass_tach", PULL_DOWN), true}}});
    if (host)
        net_watch(host->drv_power, follow_host_supply, board);
}

static struct net *strap(struct board *board, const char *role, const char *name, char level)
{
    struct net *net = pin_net(board, role, name, RELEASED);
    key_strap(net, name, level);
    return net;
}

// An ISP programmer needs these pins, so their straps go to ground through a resistor.
static void strap_weakly(struct board *board, const char *role, const char *name)
{
    struct net *jumper = net_new(board->rig, name, RELEASED);
    key_strap(jumper, name, '1');
    resistor_to_net(pin_net(board, role, rig_format(board->rig, "%s_pin", name), RELEASED), jumper);
}

static void wire_stepper_lin(struct board *board)
{
    wire_lin_node(board);
    struct stepper *stepper = board->stepper = rig_alloc(board->rig, sizeof *stepper);
    stepper->step = pin_net(board, "PIN_STEP", "step", PULL_DOWN);
    stepper->dir = output_net(board, "PIN_DIR", "dir", PULL_DOWN);
    stepper->off = output_net(board, "PIN_DRIVER_OFF", "driver_off", PULL_UP);
    stepper->modes[0] = output_net(board, "PIN_MODE_0", "mode0", PULL_DOWN);
    stepper->modes[1] = output_net(board, "PIN_MODE_1", "mode1", PULL_DOWN);
    stepper->modes[2] = output_net(board, "PIN_MODE_2", "mode2", PULL_DOWN);
    stepper->reference = output_net(board, "PIN_PWM", "reference", PULL_DOWN);
    stepper->fault = net_new(board->rig, "driver_fault",
                             board_inverts(board, "PIN_DRIVER_FAULT") ? PULL_UP : RELEASED);
    connect_input(board, "PIN_DRIVER_FAULT", stepper->fault);
    stepper->reset = output_net(board, "PIN_DRIVER_RESET", "driver_reset", PULL_UP);
    stepper_start(stepper);

    struct net *probe = pin_net(board, "PIN_PROBE", "probe", RELEASED);
    strap_weakly(board, "PIN_HW0", "hw0");
    strap_weakly(board, "PIN_HW1", "hw1");
    resistor_to_net(strap(board, "PIN_HW2", "hw2", '1'), probe);
    resistor_to_net(strap(board, "PIN_SWITCH", "swi", 'z'), probe);
    wire_sensors(board);
}

// A Nano with nothing on it but the jumper from D9 to D8. The key jumper=0 takes that away.
static void wire_selftest(struct board *board)
{
    wire_port_a(board);
    board->chip->may_time_out = true;
    board->busy = output_net(board, "PIN_BUSY", "busy", PULL_DOWN);
    pin_net(board, "PIN_PWM", "pwm", RELEASED);
    struct net *jumper = net_new(board->rig, "jumper", RELEASED);
    key_strap(jumper, "jumper", '1');
    link_add((struct link){"the jumper", pin_net(board, "PIN_DEV_TX", "dev_tx", RELEASED),
                           pin_net(board, "PIN_TACH", "dev_rx", RELEASED),
                           .only_if = {{jumper, true}}});
}

bool board_wire(struct board *board, const char *image_name)
{
    static const struct {
        const char *image;
        void (*wire)(struct board *board);
    } wirings[] = {
        {"fan-lin", wire_fan_lin},         {"fan-modbus", wire_fan_modbus},
        {"fan-imotion", wire_fan_imotion}, {"fan-swan", wire_fan_swan},
        {"stepper-lin", wire_stepper_lin}, {"bridge", wire_bridge},
        {"lin-slave", wire_lin_node},      {"lin-master", wire_lin_node},
        {"modbus-slave", wire_rs485_node}, {"selftest", wire_selftest},
    };
    if (board->host && strcmp(image_name, "bridge") == 0)
        return rig_fail(
            board->rig,
            "the bridge is a master, so it cannot be attached; run it as the main image");
    for (size_t i = 0; i < COUNT_OF(wirings); i++) {
        if (strcmp(image_name, wirings[i].image) == 0) {
            wirings[i].wire(board);
            return true;
        }
    }
    return rig_fail(board->rig,
                    "no wiring is known for the image '%s'; add --board %s to run it "
                    "on a bare chip",
                    image_name, board->name);
}
