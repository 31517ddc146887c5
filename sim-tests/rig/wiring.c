// What surrounds the chip for each image. This is docs/wiring.md, as code.
#include <string.h>

#include "parts/fan_wires.h"
#include "parts/glue.h"
#include "parts/lin_host.h"
#include "parts/sensors.h"
#include "parts/stepper.h"
#include "parts/transceiver.h"
#include "rig/board.h"
#include "rig/keys.h"

static struct net *pin_net(struct board *board, const char *pin, const char *name, enum drive pull)
{
    struct net *net = net_new(board->rig, name, pull);
    chip_connect(board->chip, pin, net);
    return net;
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
    board->rx = pin_net(board, board->model->rx, "rx", PULL_UP);
    board->tx = pin_net(board, board->model->tx, "tx", PULL_UP);
}

static void wire_lin_node(struct board *board)
{
    wire_port_a(board);
    board->lin = bus_net(board, board->host ? board->host->lin : NULL, "lin");
    lin_transceiver_add(board->lin, board->tx, board->rx,
                        pin_net(board, board->model->lin_en, "lin_en", PULL_DOWN));
    if (!board->host)
        board->lin_host = lin_host_new(board->lin);
}

static void wire_rs485_node(struct board *board)
{
    wire_port_a(board);
    board->rs485 = bus_net(board, board->host ? board->host->rs485 : NULL, "rs485");
    rs485_transceiver_add(board->rs485, board->tx, board->rx,
                          pin_net(board, board->model->de, "de", PULL_DOWN));
}

// Both pull-ups hang on drv_power, so neither wire can feed a driver that is switched off.
// The SWAN jumper stands as `tsl` does.
static void wire_fan_connector(struct board *board, struct net *swan_out)
{
    const struct board_model *model = board->model;
    board->drv_power = pin_net(board, model->drv_power, "drv_power", PULL_UP);
    board->pwm = net_new(board->rig, "pwm", RELEASED);
    if (!board->tsl)
        board->tsl = net_new(board->rig, "tsl", PULL_DOWN);
    resistor_to_net(board->fg, board->drv_power);
    resistor_to_net(board->pwm, board->drv_power);
    link_add((struct link){"the PWM diode", pin_net(board, model->pwm, "pwm_pin", PULL_UP),
                           .to = board->pwm});
    link_add(
        (struct link){"the SWAN diode", swan_out, board->fg, .only_if = {{board->tsl, false}}});
    link_add(
        (struct link){"the SWAN diode", swan_out, board->pwm, .only_if = {{board->tsl, true}}});
}

static void wire_port_b(struct board *board, enum drive rx_pull)
{
    board->dev_rx = pin_net(board, board->model->dev_rx, "dev_rx", rx_pull);
    board->dev_tx = net_new(board->rig, "dev_tx", PULL_UP);
    if (!board->host_fg)
        chip_connect(board->chip, board->model->dev_tx, board->dev_tx);
    if (board->model->capture)
        chip_connect(board->chip, board->model->capture, board->dev_rx);
}

void board_plug_fan(struct board *board)
{
    board->fan_wires = fan_wires_new(board->pwm, board->fg, board->drv_power);
    board->fan = &board->fan_wires->fan;
}

static void wire_fan(struct board *board, struct net *pwm_input)
{
    wire_port_b(board, RELEASED);
    board->fg = board->dev_rx;
    net_alias(board->fg, "fg");
    wire_fan_connector(board, board->dev_tx);
    board_plug_fan(board);
    pin_net(board, board->model->fault, "fault", PULL_DOWN);
    pin_net(board, board->model->factory, "factory", RELEASED);
    sensors_add(board->chip);
    fan_sensors_add(board->chip, board->fan, pwm_input);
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
    const struct board_model *model = board->model;
    wire_port_a(board);
    wire_port_b(board, PULL_UP);
    board->busy = pin_net(board, model->busy, "busy", PULL_DOWN);
    struct net *select[] = {pin_net(board, model->select[0], "select0", PULL_DOWN),
                            pin_net(board, model->select[1], "select1", PULL_DOWN)};

    board->fg = net_new(rig, "fg", RELEASED);
    wire_fan_connector(board, wire_position(board, select, 0, "swan_tx", board->fg));
    chip_connect(board->chip, model->tsl, board->tsl);

    struct net *lin_rx = net_new(rig, "lin_rx", PULL_UP);
    board->lin = net_new(rig, "lin", PULL_UP);
    lin_transceiver_add(board->lin, wire_position(board, select, 1, "lin_tx", lin_rx), lin_rx,
                        pin_net(board, model->lin_en, "lin_en", PULL_DOWN));
    board->lin_host = lin_host_new(board->lin);

    struct net *rs485_rx = net_new(rig, "rs485_rx", PULL_UP);
    board->rs485 = net_new(rig, "rs485", PULL_UP);
    rs485_transceiver_add(board->rs485, wire_position(board, select, 2, "rs485_tx", rs485_rx),
                          rs485_rx, pin_net(board, model->de, "de", PULL_DOWN));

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
    chip_connect(board->chip, board->model->rx, board->rx);
    chip_connect(board->chip, board->model->tx, board->tx);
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
    const struct board_model *model = board->model;
    struct board *host = board->host;
    struct net *host_pwm = bus_net(board, host ? host->pwm : NULL, "host_pwm");
    board->host_fg = bus_net(board, host ? host->fg : NULL, "host_fg");
    board->tsl = host ? host->tsl : net_new(board->rig, "tsl", PULL_DOWN);
    chip_connect(board->chip, model->select[0], board->host_fg);
    chip_connect(board->chip, model->select[1], host_pwm);
    chip_connect(board->chip, model->tsl, board->tsl);
    wire_fan(board, host_pwm);
    link_add((struct link){"the FG diode", pin_net(board, model->step, "host_out", PULL_UP),
                           .to = board->host_fg});
    link_add((struct link){"the tach transistor", board->fg, board->host_fg,
                           .only_if = {{pin_net(board, model->de, "pass_tach", PULL_DOWN), true}}});
    if (host)
        net_watch(host->drv_power, follow_host_supply, board);
}

static struct net *strap(struct board *board, const char *pin, const char *name, char level)
{
    struct net *net = pin_net(board, pin, name, RELEASED);
    key_strap(net, name, level);
    return net;
}

static void wire_stepper_lin(struct board *board)
{
    const struct board_model *model = board->model;
    wire_lin_node(board);
    struct stepper *stepper = board->stepper = rig_alloc(board->rig, sizeof *stepper);
    stepper->step = pin_net(board, model->step, "step", PULL_DOWN);
    stepper->dir = pin_net(board, model->dir, "dir", PULL_DOWN);
    stepper->off = pin_net(board, model->drv_power, "driver_off", PULL_UP);
    stepper->modes[0] = pin_net(board, model->tsl, "mode0", PULL_DOWN);
    stepper->modes[1] = pin_net(board, model->fault, "mode1", PULL_DOWN);
    stepper->modes[2] = pin_net(board, model->de, "mode2", PULL_DOWN);
    stepper->reference = pin_net(board, model->pwm, "reference", PULL_DOWN);
    stepper->fault = pin_net(board, model->factory, "driver_fault", RELEASED);
    stepper_start(stepper);

    struct net *probe = pin_net(board, model->probe, "probe", RELEASED);
    strap(board, model->hw[0], "hw0", '1');
    strap(board, model->hw[1], "hw1", '1');
    resistor_to_net(strap(board, model->hw[2], "hw2", '1'), probe);
    resistor_to_net(strap(board, model->swi, "swi", 'z'), probe);
    sensors_add(board->chip);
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
        {"modbus-slave", wire_rs485_node},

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
                    image_name, board->model->name);
}
