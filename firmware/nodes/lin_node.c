#include "firmware/nodes/lin_node.h"

#include "firmware/fan/fan.h"
#include "firmware/lin_port.h"
#include "proto/lin/node.h"

_Static_assert(LIN_SUPPLIER < LIN_ANY_SUPPLIER && LIN_FUNCTION < LIN_ANY_FUNCTION,
               "LIN_SUPPLIER must be under 0x7FFF and LIN_FUNCTION under 0xFFFF");

// firmware/fan-lin.ldf describes the same frames. A master may move the first two.
enum { COMMAND, STATUS, REQUEST, RESPONSE, FRAME_COUNT };

static const FLASH struct lin_frame frames[FRAME_COUNT] = {
    [COMMAND] = {0x2A, 4, LIN_SUBSCRIBE, 0},
    [STATUS] = {0x32, 8, LIN_PUBLISH, 0x01},
    [REQUEST] = {LIN_MASTER_REQUEST_ID, 8, LIN_SUBSCRIBE, 0},
    [RESPONSE] = {LIN_SLAVE_RESPONSE_ID, 8, LIN_PUBLISH_ONCE, 0},
};

enum { CLEAR_FAULTS_BIT = 0x01 };

static struct lin_mailbox mailboxes[FRAME_COUNT];
static struct lin_node node = {
    .identity = {LIN_SUPPLIER & 0xFF, LIN_SUPPLIER >> 8, LIN_FUNCTION & 0xFF, LIN_FUNCTION >> 8, 0},
    .mailboxes = mailboxes,
    .mailbox_count = REQUEST,
};

static void publish_status(void)
{
    int16_t temperature = HAS_NTC ? fan.temperature : 0;
    uint16_t supply = HAS_SUPPLY ? fan.supply : 0;
    uint8_t status[LIN_MOST_BYTES] = {
        (uint8_t)fan.rpm,
        fan.rpm >> 8,
        (uint8_t)((fan.duty + 25) / 50),
        (uint8_t)((uint16_t)(temperature + 405) / 10),
        (uint8_t)fan.faults,
        fan.faults >> 8,
        supply >= 637 ? UINT8_MAX : (uint8_t)((supply * 2 + 2) / 5),
    };
    lin_port_put(&mailboxes[STATUS], status);
}

static void obey(const uint8_t *command)
{
    // A schedule repeats the frame, so the bit acts only as it rises.
    static bool was_clearing;
    if (command[2] > MODE_CURVE)
        return;
    fan_command(command[2], command[0] | (uint16_t)command[1] << 8);
    bool clearing = command[3] & CLEAR_FAULTS_BIT;
    if (clearing && !was_clearing)
        register_write(REGISTER_ADDRESS(clear_faults), 1, true);
    was_clearing = clearing;
}

// What is assigned over the bus lasts until power-off, unless it is saved into these settings.
static void follow_settings(void)
{
    static uint8_t command_pid, status_pid;
    lin_slave.classic = fan.lin_classic;
    if (node.initial_nad != fan.lin_nad)
        node.nad = node.initial_nad = fan.lin_nad;
    if (!LIN_IS_WHOLE || command_pid != fan.lin_command_pid)
        mailboxes[COMMAND].pid = command_pid = fan.lin_command_pid;
    if (!LIN_IS_WHOLE || status_pid != fan.lin_status_pid)
        mailboxes[STATUS].pid = status_pid = fan.lin_status_pid;
}

static void save_configuration(void)
{
    register_write(REGISTER_ADDRESS(lin_nad), node.nad, true);
    if (!LIN_IS_WHOLE)
        return;
    register_write(REGISTER_ADDRESS(lin_command_pid), mailboxes[COMMAND].pid, true);
    register_write(REGISTER_ADDRESS(lin_status_pid), mailboxes[STATUS].pid, true);
}

static void serve_register(uint8_t *frame)
{
    uint8_t service = frame[LIN_AT_SERVICE], *at = frame + LIN_AT_PARAMETERS;
    bool writing = service == LIN_WRITE_REGISTER;
    uint16_t address = (uint16_t)at[0] << 8 | at[1], value = (uint16_t)at[2] << 8 | at[3];
    if (!writing && service != LIN_READ_REGISTER) {
        lin_node_refuse(&node, frame, LIN_NO_SUCH_SERVICE);
        return;
    }
    if (frame[LIN_AT_LENGTH] != (uint8_t)(writing ? 5 : 3)) {
        lin_node_refuse(&node, frame, LIN_WRONG_LENGTH);
        return;
    }
    enum register_result result =
        writing ? register_write(address, value, true) : register_read(address, &value);
    at[2] = value >> 8;
    at[3] = (uint8_t)value;
    if (result)
        lin_node_refuse(&node, frame, result == REGISTER_BUSY ? LIN_BUSY : LIN_OUT_OF_RANGE);
    else
        lin_node_answer(&node, frame, writing ? 2 : 4);
}

// Any request, to any node, withdraws a reply that has not been fetched.
static void serve(uint8_t *frame)
{
    mailboxes[RESPONSE].full = false;
    enum lin_request request = lin_node_serve(&node, frame);
    if (request == LIN_SLEEP)
        fan_sleep();
    if (request == LIN_SAVE)
        save_configuration();
    if (request == LIN_UNKNOWN)
        serve_register(frame);
    if (request >= LIN_ANSWERED)
        lin_port_put(&mailboxes[RESPONSE], frame);
}

static void sleep_when_due(void)
{
    if (!fan_prepare_to_power_down())
        return;
    publish_status();
    lin_port_sleep();
    fan_woke();
}

void lin_node_start(void)
{
    fan_set_bus(COMMAND_BUS_LIN);
    fan_watch_master(LIN_IDLE_MS);
    lin_port_start(frames, mailboxes, FRAME_COUNT);
    mailboxes[COMMAND].pid = mailboxes[STATUS].pid = 0; // until the settings say
    follow_settings();
}

OUT_OF_LINE static void tend(void)
{
    uint8_t frame[LIN_MOST_BYTES];
    if (lin_port_take(&mailboxes[COMMAND], frame))
        obey(frame);
    bool asked = lin_port_take(&mailboxes[REQUEST], frame);
    if (asked)
        serve(frame);
    if (fan_status_is_new()) {
        publish_status();
        if (HAS_DIAGNOSTICS)
            fan.lin_errors |= lin_port_take_errors();
    }
    if (asked || fan_status_is_new()) {
        follow_settings();
        sleep_when_due();
    }
}

void lin_node_poll(void)
{
    if (lin_port_poll())
        fan_heard_master();
    if (mailboxes[COMMAND].full || mailboxes[REQUEST].full || fan_status_is_new())
        tend();
}
