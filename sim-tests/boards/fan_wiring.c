#include "boards/fan_wiring.h"

#include <string.h>

#include "boards/pins.h"
#include "parts/fan_wires.h"
#include "parts/glue.h"
#include "parts/surroundings.h"

static struct front_end front_end_of(const struct board *board)
{
    struct description is = board->description;
    return (struct front_end){
        .supply_input = (int8_t)described_number(is, "ADC_SUPPLY", NO_INPUT),
        .current_input = (int8_t)described_number(is, "ADC_CURRENT", NO_INPUT),
        .control_input = (int8_t)described_number(is, "ADC_INPUT", NO_INPUT),
        .supply_divider = 1 + described_number(is, "SUPPLY_TOP_OHMS", 100e3) /
                                  described_number(is, "SUPPLY_BOTTOM_OHMS", 10e3),
        .control_divider = 1 + described_number(is, "INPUT_TOP_OHMS", 20e3) /
                                   described_number(is, "INPUT_BOTTOM_OHMS", 10e3),
        .volts_per_amp = described_number(is, "CURRENT_MV_PER_AMP", 1000) / 1000,
    };
}

// The first fan or sensor goes without a number: PIN_PWM, PIN_PWM_2, and so on.
static const char *numbered_name(const struct board *board, const char *stem, uint8_t number,
                                 const char *ending)
{
    return number == 1 ? rig_format(board->rig, "%s%s", stem, ending)
                       : rig_format(board->rig, "%s_%u%s", stem, number, ending);
}

// Likewise pwm, pwm2, and so on.
static const char *numbered_net(const struct board *board, const char *name, uint8_t number)
{
    return number == 1 ? name : rig_format(board->rig, "%s%u", name, number);
}

static struct ntc_divider ntc_divider_of(const struct board *board, uint8_t number)
{
    struct description is = board->description;
    return (struct ntc_divider){
        .input =
            (int8_t)described_number(is, numbered_name(board, "ADC_NTC", number, ""), NO_INPUT),
        .ohms = described_number(is, numbered_name(board, "NTC", number, "_OHMS"), 100e3),
        .beta = described_number(is, numbered_name(board, "NTC", number, "_BETA"), 4450),
        .series_ohms =
            described_number(is, numbered_name(board, "NTC", number, "_SERIES_OHMS"), 10e3),
        .to_supply =
            described_number(is, numbered_name(board, "NTC", number, "_TO_SUPPLY"), 0) != 0,
    };
}

void wire_sensors(struct board *board)
{
    struct net *one_wire = board_has(board, "PIN_ONE_WIRE")
                               ? pin_net(board, "PIN_ONE_WIRE", "one_wire", PULL_UP)
                               : NULL;
    for (uint8_t number = 1; number <= BOARD_MOST_DS18B20S; number++) {
        struct ntc *ntc = NULL;
        if (number == 1 || board_has(board, numbered_name(board, "ADC_NTC", number, "")))
            ntc = ntc_add(board->chip, ntc_divider_of(board, number), number);
        struct ds18b20_part *ds18b20 = one_wire ? ds18b20_add(one_wire, number) : NULL;
        if (number <= board->fan_count && (ntc || ds18b20))
            heat_source_add(board->rig, board->fans[number - 1], ntc, ds18b20, number);
    }
    supply_sensor_add(board->chip, front_end_of(board));
}

struct connector {
    struct net *fg, *pwm, *power;
};

// Both pull-ups hang on drv_power, so neither wire can feed a driver that is switched off.
static struct connector wire_connector(struct board *board, struct net *fg, uint8_t number)
{
    struct net *power = output_net(board, numbered_name(board, "PIN_DRV_POWER", number, ""),
                                   numbered_net(board, "drv_power", number), PULL_UP);
    struct net *pwm = net_new(board->rig, numbered_net(board, "pwm", number), RELEASED);
    if (described_number(board->description, numbered_name(board, "TACH", number, "_PULL_UP"), 0) ==
            0 ||
        board_inverts(board, numbered_name(board, "PIN_TACH", number, "")))
        resistor_to_net(fg, power);
    resistor_to_net(pwm, power);
    return (struct connector){fg, pwm, power};
}

static void wire_pwm_pin(struct board *board, struct net *pwm, uint8_t number)
{
    struct net *pin = output_net(board, numbered_name(board, "PIN_PWM", number, ""),
                                 numbered_net(board, "pwm_pin", number), PULL_UP);
    link_add((struct link){"the PWM diode", pin, .to = pwm});
}

void wire_fan_connector(struct board *board, struct net *swan_out)
{
    struct connector connector = wire_connector(board, board->fg, 1);
    board->drv_power = connector.power;
    board->pwm = connector.pwm;
    if (!board->tsl)
        board->tsl = net_new(board->rig, "tsl", PULL_DOWN);
    wire_pwm_pin(board, board->pwm, 1);
    link_add(
        (struct link){"the SWAN diode", swan_out, board->fg, .only_if = {{board->tsl, false}}});
    link_add(
        (struct link){"the SWAN diode", swan_out, board->pwm, .only_if = {{board->tsl, true}}});
}

// A USART's receive pin is wired to the tach's.
void wire_port_b(struct board *board)
{
    board->dev_rx = net_new(board->rig, "dev_rx", RELEASED);
    struct net *at_pin = connect_input(board, "PIN_TACH", board->dev_rx);
    const char *rx = described(board->description, "PIN_DEV_RX"),
               *tach = described(board->description, "PIN_TACH");
    if (rx && tach && strcmp(rx, tach) != 0)
        board_connect(board, "PIN_DEV_RX", at_pin);
    board->dev_tx = board->host_fg ? net_new(board->rig, "dev_tx", PULL_UP)
                                   : output_net(board, "PIN_DEV_TX", "dev_tx", PULL_UP);
}

static struct fan_wires *plug_next_fan(struct board *board, struct connector to)
{
    struct fan_wires *wires = fan_wires_new(to.pwm, to.fg, to.power, board->fan_count + 1);
    board->fans[board->fan_count++] = &wires->fan;
    return wires;
}

void board_plug_fan(struct board *board)
{
    board->fan_wires =
        plug_next_fan(board, (struct connector){board->fg, board->pwm, board->drv_power});
    board->fan = board->fans[0];
}

static void wire_further_fans(struct board *board)
{
    for (uint8_t number = 2;
         number <= BOARD_MOST_FANS && board_has(board, numbered_name(board, "PIN_PWM", number, ""));
         number++) {
        struct net *fg = net_new(board->rig, numbered_net(board, "fg", number), RELEASED);
        connect_input(board, numbered_name(board, "PIN_TACH", number, ""), fg);
        struct connector connector = wire_connector(board, fg, number);
        wire_pwm_pin(board, connector.pwm, number);
        plug_next_fan(board, connector);
    }
}

void wire_fan(struct board *board, struct net *pwm_input)
{
    wire_port_b(board);
    board->fg = board->dev_rx;
    net_alias(board->fg, "fg");
    wire_fan_connector(board, board->dev_tx);
    board_plug_fan(board);
    wire_further_fans(board);
    output_net(board, "PIN_FAULT", "fault", PULL_DOWN);
    connect_input(board, "PIN_FACTORY", net_new(board->rig, "factory", RELEASED));
    wire_sensors(board);
    duct_add(board->rig, board->fan,
             fan_sensors_add(board->chip, front_end_of(board), board->fan, pwm_input));
}
