#include <string.h>

#include "firmware/lin_port.h"
#include "firmware/stepper/stepper.h"
#include "hal/clock.h"
#include "proto/amis/frames.h"

enum { LOST_AFTER_BITS = 25000 };

// Our own preparing command, and its reply. The chip has no command with this code.
enum { GET_VERSION = 0x56 };

// The pointers' frames have no identifier until the master assigns one.
enum { RESPONSE = AMIS_MASTER_REQUEST + 1, FRAME_COUNT };

static const FLASH struct lin_frame frames[FRAME_COUNT] = {
    [AMIS_GENERAL_2] = {0, 2, LIN_SUBSCRIBE, 0},
    [AMIS_GENERAL_4] = {0, 4, LIN_SUBSCRIBE, 0},
    [AMIS_DIRECT_ACTUAL_POS] = {0, 4, LIN_PUBLISH_ONCE, 0},
    [AMIS_DIRECT_STATUS] = {0, 2, LIN_PUBLISH_ONCE, 0},
    [AMIS_DIRECT_POSITION] = {0, 2, LIN_SUBSCRIBE, 0},
    [AMIS_SHORT_1] = {0, 2, LIN_SUBSCRIBE, 0},
    [AMIS_SHORT_2] = {0, 4, LIN_SUBSCRIBE, 0},
    [AMIS_SHORT_4] = {0, 8, LIN_SUBSCRIBE, 0},
    [AMIS_PREPARING] = {0, 2, LIN_SUBSCRIBE, 0},
    [AMIS_MASTER_REQUEST] = {LIN_MASTER_REQUEST_ID, 8, LIN_SUBSCRIBE, 0},
    [RESPONSE] = {LIN_SLAVE_RESPONSE_ID, 8, LIN_PUBLISH_ONCE, 0},
};

static struct lin_mailbox mailboxes[FRAME_COUNT];
static uint8_t pids[AMIS_POINTERS];

// What each of the three sending mailboxes has been given.
static uint8_t offered[FRAME_COUNT];

void link_start(void)
{
    lin_slave.classic = lin_slave.takes_short_sleep = true;
    lin_port_start(frames, mailboxes, FRAME_COUNT);
    for (uint8_t row = 0; row < FRAME_COUNT; row++) {
        mailboxes[row].full = false;
        offered[row] = AMIS_NO_REPLY;
        if (row < AMIS_POINTERS)
            mailboxes[row].pid = pids[row] = 0;
    }
}

static bool asks_for_version(const uint8_t *request)
{
    return request[0] == AMIS_APP_COMMAND && request[1] == (AMIS_APP_COMMAND | GET_VERSION) &&
           request[2] == (AMIS_ONE_NODE | amis_node_address(&node));
}

static void make_reply(uint8_t reply, uint8_t *data)
{
    if (reply != GET_VERSION) {
        amis_reply_make(&node, reply, data);
        return;
    }
    memset(data, 0xFF, LIN_MOST_BYTES);
    data[0] = AMIS_ONE_NODE | amis_node_address(&node);
    data[1] = VERSION_NUMBER >> 8;
    data[2] = VERSION_NUMBER & 0xFF;
}

static void offer(uint8_t row, uint8_t reply)
{
    uint8_t data[LIN_MOST_BYTES];
    offered[row] = node.senses.address_lost ? AMIS_NO_REPLY : reply;
    if (offered[row] == AMIS_NO_REPLY) {
        mailboxes[row].full = false;
        return;
    }
    make_reply(reply, data);
    lin_port_put(&mailboxes[row], data);
}

// Keeps a reply fresh until it has gone out, then offers `standing` or else its sequel.
static void tend(uint8_t row, enum amis_reply standing)
{
    uint8_t data[LIN_MOST_BYTES];
    if (offered[row] == AMIS_NO_REPLY || node.senses.address_lost) {
        offer(row, standing);
        return;
    }
    make_reply(offered[row], data);
    if (lin_port_refresh(&mailboxes[row], data))
        return;
    enum amis_reply next = amis_reply_sent(&node, offered[row], mailboxes[row].data);
    offer(row, standing == AMIS_NO_REPLY ? next : standing);
}

// The status seldom changes, and a look at it costs less than making it again.
static bool is_status_stale(void)
{
    const struct lin_mailbox *mailbox = &mailboxes[AMIS_DIRECT_STATUS];
    return !mailbox->full || node.senses.address_lost ||
           !amis_status_is_current(&node, mailbox->data);
}

static uint8_t as_error_register(uint8_t errors)
{
    return ((errors & (LIN_BAD_PARITY | LIN_BAD_SYNC)) ? AMIS_HEADER_ERROR : 0) |
           ((errors & (LIN_BAD_CHECKSUM | LIN_BAD_STOP)) ? AMIS_DATA_ERROR : 0) |
           ((errors & (LIN_BAD_READ_BACK | LIN_NO_READ_BACK)) ? AMIS_BIT_ERROR : 0) |
           (errors & LIN_CUT_SHORT ? AMIS_TIME_ERROR : 0);
}

static void receive(void)
{
    uint8_t data[LIN_MOST_BYTES];
    struct lin_mailbox *mailbox = mailboxes;
    for (uint8_t row = 0; row <= AMIS_MASTER_REQUEST; row++, mailbox++) {
        if (!mailbox->full || frames[row].role != LIN_SUBSCRIBE || !lin_port_take(mailbox, data))
            continue;
        uint8_t reply = amis_frame_received(&node, row, data, pids);
        offer(RESPONSE, row == AMIS_MASTER_REQUEST && asks_for_version(data) ? GET_VERSION : reply);
        for (uint8_t pointer = 0; pointer < AMIS_POINTERS; pointer++)
            mailboxes[pointer].pid = pids[pointer];
    }
}

void link_poll(void)
{
    bool heard_header = lin_port_poll();
    node.lin_errors |= as_error_register(lin_port_take_errors());
    if (offered[RESPONSE] != AMIS_NO_REPLY)
        tend(RESPONSE, AMIS_NO_REPLY);
    // A reading frame must come straight after the frame that prepared it.
    if (heard_header && lin_port_last_pid() != mailboxes[RESPONSE].pid)
        offer(RESPONSE, AMIS_NO_REPLY);
    if (pids[AMIS_DIRECT_STATUS] && is_status_stale())
        tend(AMIS_DIRECT_STATUS, AMIS_REPLY_STATUS);
    if (pids[AMIS_DIRECT_ACTUAL_POS])
        tend(AMIS_DIRECT_ACTUAL_POS, AMIS_REPLY_ACTUAL_POS);
    // A mailbox fills only as a frame ends.
    static bool was_in_frame;
    if (heard_header || was_in_frame) {
        was_in_frame = lin_slave_in_frame(&lin_slave);
        receive();
    }
    node.bus_lost = lin_port_silent_for(LOST_AFTER_BITS) || (node.bus_lost && !heard_header);
}
