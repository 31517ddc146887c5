#include "firmware/bridge/bus.h"
#include "firmware/bridge/commands.h"
#include "firmware/bridge/exchange.h"
#include "firmware/fan/registers.h"
#include "hal/port.h"
#include "proto/modbus/longwell.h"
#include "proto/modbus/master.h"
#include "proto/ntc.h"

enum { BROADCAST_TURNAROUND_MS = 100, LATE_GRACE_MS = 500, COLLISION_PROBES = 4 };

static uint16_t timeout_ms = 100;

static void open_line(void)
{
    static const FLASH uint8_t formats[] = {PORT_EVEN, PORT_EVEN, PORT_ODD, PORT_TWO_STOP_BITS, 0};
    uint32_t baud = arg_is_number() ? arg_baud() : 9600;
    uint8_t format = formats[arg_choice(TEXT("even\0odd\0none\0"
                                             "8n1\0"))];
    args_end();
    bus_open(BUS_MODBUS, baud, PORT_8_BITS | PORT_RS485 | format);
}

static void set_timeout(void)
{
    uint16_t ms = arg_ms(1);
    args_end();
    timeout_ms = ms;
}

static void send(const struct modbus_request *request)
{
    exchange_send(modbus_master_build(request, console_scratch));
}

OUT_OF_LINE static enum modbus_verdict judge(const struct modbus_request *request)
{
    return exchange.damaged_end ? MODBUS_REPLY_BAD_CRC
                                : modbus_master_judge(request, console_scratch, exchange.count);
}

static void check_reply(const struct modbus_request *request)
{
    uint8_t code = console_scratch[MODBUS_AT_DATA];
    if (exchange.damaged_end)
        fail("parity or framing error: a collision of two nodes, or the wrong format");
    switch (judge(request)) {
    case MODBUS_REPLY_GOOD:
        return;
    case MODBUS_REPLY_CUT:
        fail("the reply stopped short");
    case MODBUS_REPLY_BAD_CRC:
        fail("wrong CRC: noise, or a collision of two nodes");
    case MODBUS_REPLY_WRONG_UNIT:
        fail("the reply came from unit %u", console_scratch[MODBUS_AT_ADDRESS]);
    case MODBUS_REPLY_EXCEPTION:
        fail("exception %u: %{unknown|illegal function|illegal address|illegal value|"
             "device failure|acknowledge|busy}",
             code, code <= MODBUS_BUSY ? code : 0);
    case MODBUS_REPLY_REFUSED:
        fail("Longwell code %u: %{false command|out of range}", code,
             code == LONGWELL_OUT_OF_RANGE);
    default:
        fail("the reply does not fit the request: %b", console_scratch, exchange.count);
    }
}

static void perform(const struct modbus_request *request)
{
    bus_require(BUS_MODBUS);
    send(request);
    if (request->unit == MODBUS_BROADCAST) {
        bus_pause_ms(BROADCAST_TURNAROUND_MS);
        return;
    }
    exchange_check(exchange_await(timeout_ms, LATE_GRACE_MS), timeout_ms);
    check_reply(request);
}

static uint8_t arg_unit(void)
{
    return (uint8_t)arg_in("a unit address", 1, MODBUS_LAST_ADDRESS);
}

static void read_with(uint8_t function)
{
    struct modbus_request request = {arg_unit(), function, 0, 1};
    request.address = arg_register();
    if (args_left())
        request.word = arg_in("a count", 0, MODBUS_MOST_READ);
    args_end();
    perform(&request);
    for (uint8_t i = 0; i < request.word || !i; i++)
        say_register(request.address + i, modbus_master_value(&request, console_scratch, i));
}

static void read_holding(void)
{
    read_with(MODBUS_READ_HOLDING);
}

static void read_input(void)
{
    read_with(MODBUS_READ_INPUT);
}

// A value takes no more room in the frame than it did in the line, so it is built in place.
static void write_to(uint8_t unit)
{
    struct modbus_request request = {unit, MODBUS_WRITE_MANY, arg_register(), 0};
    uint16_t value;
    do {
        value = arg_value();
        modbus_put_word(console_scratch + MODBUS_AT_WRITTEN + 2 * request.word++, value);
    } while (args_left() && request.word < MODBUS_MOST_WRITTEN);
    if (request.word == 1) {
        request.function = MODBUS_WRITE_ONE;
        request.word = value;
    }
    args_end();
    perform(&request);
}

static void write_registers(void)
{
    write_to((uint8_t)arg_in("a unit address", 0, MODBUS_LAST_ADDRESS));
}

static void broadcast(void)
{
    write_to(MODBUS_BROADCAST);
}

enum presence { ABSENT, PRESENT, SHARED };

// Any whole reply will do, a refusal too.
static enum presence probe(uint8_t unit, uint16_t address, uint8_t quantity)
{
    struct modbus_request request = {unit, MODBUS_READ_INPUT, address, quantity};
    send(&request);
    if (exchange_await(timeout_ms, 0) == EXCHANGE_SILENCE)
        return ABSENT;
    enum modbus_verdict verdict = judge(&request);
    return verdict == MODBUS_REPLY_CUT || verdict == MODBUS_REPLY_BAD_CRC ? SHARED
           : verdict == MODBUS_REPLY_WRONG_UNIT                           ? ABSENT
                                                                          : PRESENT;
}

static void scan(void)
{
    uint8_t unit = args_left() ? arg_unit() : 1,
            last = args_left() ? arg_unit() : MODBUS_LAST_ADDRESS;
    uint8_t found = 0, shared = 0;
    args_end_on(BUS_MODBUS);
    for (; unit <= last; unit++) {
        enum presence presence = probe(unit, LONGWELL_RPM, 0);
        bus_check_ctrl_c();
        // Two nodes that say the same thing sound like one. But no two of ours have the same nonce.
        for (uint8_t i = 0; i < COLLISION_PROBES && presence == PRESENT; i++)
            if (probe(unit, REGISTER_INDEX(nonce), 1) == SHARED)
                presence = SHARED;
        if (presence != ABSENT)
            say("unit %u\n", unit);
        found += presence != ABSENT;
        shared = presence == SHARED ? unit : shared;
    }
    say_found(found, shared);
}

static void show_fan(void)
{
    enum { VOLTS, SET_RPM, RPM, CURRENT, FAULTS, NTC, READINGS };
    static const FLASH uint16_t addresses[READINGS] = {LONGWELL_VOLTS,  LONGWELL_SET_RPM,
                                                       LONGWELL_RPM,    LONGWELL_CURRENT,
                                                       LONGWELL_FAULTS, LONGWELL_NTC};
    static const FLASH char faults[] =
        "overcurrent or undervoltage\0\0blocked\0too hot\0abnormal current\0\0\0\0"
        "hardware (0x0100)\0hardware (0x0200)\0\0hardware (0x0800)\0\0\0\0";
    struct modbus_request request = {args_left() ? arg_unit() : 0x81, MODBUS_READ_INPUT, 0, 0};
    uint16_t values[READINGS];
    args_end();
    for (uint8_t i = 0; i < READINGS; i++) {
        request.address = addresses[i];
        perform(&request);
        values[i] = modbus_master_value(&request, console_scratch, 0);
    }
    say("speed %u rpm, set %u rpm\nsupply %u V, ", values[RPM], values[SET_RPM], values[VOLTS]);
    say("current %u ADC counts\ntemperature %t C\nfaults: ", values[CURRENT],
        ntc_decicelsius(values[NTC]));
    say_bits(faults, values[FAULTS]);
}

const FLASH struct command modbus_commands[] = {
    COMMAND("modbus open [BAUD [even|odd|none|8n1]]", "9600 even unless given", open_line),
    COMMAND("modbus timeout MS", "100 unless set", set_timeout),
    COMMAND("modbus read UNIT REGISTER [COUNT]", "function 03; count 0 is Longwell's",
            read_holding),
    COMMAND("modbus input UNIT REGISTER [COUNT]", "function 04", read_input),
    COMMAND("modbus write UNIT REGISTER VALUE...", "function 06, or 16 for several",
            write_registers),
    COMMAND("modbus broadcast REGISTER VALUE...", "", broadcast),
    COMMAND("modbus scan [FIRST [LAST]]", "look for units", scan),
    COMMAND("modbus status [UNIT]", "of a Longwell fan", show_fan),
    END_OF_COMMANDS,
};
