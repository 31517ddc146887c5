// LIN's link layer in both roles, and node configuration.
#include <string.h>

#include "fuzz/fuzz.h"
#include "proto/lin/master.h"
#include "proto/lin/node.h"
#include "proto/lin/transport.h"

static const struct lin_frame frames[] = {
    {0x01, 2, LIN_SUBSCRIBE, 0},    {0x22, 4, LIN_PUBLISH, 0x80}, {0x3C, 8, LIN_SUBSCRIBE, 0},
    {0x3D, 8, LIN_PUBLISH_ONCE, 0}, {0x05, 1, LIN_SUBSCRIBE, 0},
};
enum { ROWS = LENGTH_OF(frames) };

static uint8_t checksum(uint8_t pid, bool classic, const uint8_t *data, uint8_t length)
{
    return spec_checksum(classic || (pid & 0x3F) >= 0x3C ? 0 : pid, data, length);
}

// Returns whether every byte went through unharmed.
static bool play_response(struct lin_slave *slave, uint8_t *bytes, uint8_t count, bool ours)
{
    uint8_t harmed_at = take_rarely() ? take_byte() % count : count, harm = take_byte();
    for (uint8_t at = 0; at < count; at++) {
        int16_t sent = lin_slave_next_byte(slave);
        REQUIRE((sent != NO_BYTE) == (ours && at <= harmed_at));
        bytes[at] = ours ? (uint8_t)sent : bytes[at];
        if (at != harmed_at)
            lin_slave_byte(slave, bytes[at], false);
        else if (harm & 1)
            lin_slave_byte(slave, harm / 2, true);
        else
            return false;
    }
    return harmed_at == count;
}

static void play_slave_frame(struct lin_slave *slave)
{
    uint8_t row = take_byte() % ROWS, length = frames[row].length, bytes[LIN_MOST_BYTES + 1];
    struct lin_mailbox *mailbox = &slave->mailboxes[row];
    bool publishes = frames[row].role != LIN_SUBSCRIBE, damaged = take_rarely();
    uint8_t pid = spec_parity(frames[row].id) ^ (take_rarely() ? 0x80 : 0);
    mailbox->full = publishes;
    enum lin_event event = lin_slave_identifier(slave, pid, damaged);
    bool heard = !damaged && pid == spec_parity(pid);
    REQUIRE(event == (!heard ? LIN_NOTHING : publishes ? LIN_RESPOND : LIN_LISTEN));

    if (!publishes && take_rarely())
        length = 2;
    take_bytes(bytes, length);
    bytes[length] =
        checksum(pid, slave->classic, bytes, length) ^ (take_rarely() ? take_byte() : 0);
    bool whole = play_response(slave, bytes, length + 1, heard && publishes);
    bool good = heard && whole && bytes[length] == checksum(pid, slave->classic, bytes, length);
    lin_slave_abort(slave);
    REQUIRE(!lin_slave_in_frame(slave));
    if (publishes)
        REQUIRE(good == (heard && whole));
    else if (slave->takes_short_sleep && frames[row].id == 0x3C && !bytes[0] && mailbox->full)
        REQUIRE(good || bytes[2] == spec_checksum(0, bytes, 2));
    else if (length == frames[row].length)
        REQUIRE(mailbox->full == good && (!good || memcmp(mailbox->data, bytes, length) == 0));
}

void fuzz_lin_slave(void)
{
    uint8_t options = take_byte();
    struct lin_mailbox mailboxes[ROWS] = {0};
    struct lin_slave slave = {.classic = options & 1, .takes_short_sleep = options & 2};
    lin_slave_init(&slave, frames, mailboxes, ROWS);
    while (input.left)
        play_slave_frame(&slave);
}

void fuzz_lin_node(void)
{
    static const uint8_t services[] = {0xB0, 0xB2, 0xB6, 0xB7, 0xB1, 0xB3};
    static const uint8_t product[] = {0xFE, 0x7F, 1, 0};
    struct lin_mailbox mailboxes[2] = {0};
    struct lin_node node = {1, 1, {0xFE, 0x7F, 1, 0, 0}, mailboxes, LENGTH_OF(mailboxes)};
    while (input.left) {
        uint8_t help = take_byte(), frame[LIN_MOST_BYTES], nad = node.nad;
        take_bytes(frame, sizeof frame);
        if (help & 1)
            memcpy(frame,
                   (uint8_t[]){nad, help & 2 ? 1 : 6, services[take_byte() % sizeof services]}, 3);
        if (help & 0x10)
            memcpy(frame + 3 + (frame[2] == 0xB2), product, sizeof product);
        if (help & 0x20)
            memset(frame + 5, LIN_KEEP_PID, 3);
        if (help & 0x40 && frame[2] == 0xB3)
            memcpy(frame + 3, (uint8_t[]){frame[3] % 2, frame[4] % 8, frame[5] & 1}, 3);
        if (help & 0x40 && frame[2] == 0xB2)
            frame[3] %= 2;
        uint8_t to = frame[0], service = frame[2];
        enum lin_request request = lin_node_serve_optional(&node, frame, 0x0D001234);
        if (request == LIN_UNKNOWN)
            request = lin_node_serve(&node, frame);
        for (uint8_t i = 0; i < LENGTH_OF(mailboxes); i++) {
            uint8_t pid = mailboxes[i].pid;
            REQUIRE(!pid || (pid == spec_parity(pid) && (pid & 0x3F) < 0x3C));
        }
        REQUIRE(node.nad >= 1 && node.nad <= 0x7D && (request == LIN_SLEEP) == (to == 0));
        REQUIRE(node.nad == nad ||
                (request == LIN_ANSWERED && (service == 0xB0 || service == 0xB3)));
        if (request == LIN_ANSWERED || request == LIN_SAVE) {
            REQUIRE(to == nad || to == node.initial_nad || to == 0x7F);
            REQUIRE(frame[1] <= 6 && (frame[2] == service + 0x40 || frame[2] == 0x7F));
        }
    }
}

// After any frames at all, a message that one transport sends is what another receives.
void fuzz_lin_transport(void)
{
    struct lin_transport sender = {0}, receiver = {0};
    uint8_t frame[LIN_MOST_BYTES], length = take_byte() % LIN_MOST_MESSAGE_BYTES + 1;
    for (uint8_t left = take_byte() % 16; left; left--) {
        take_bytes(frame, sizeof frame);
        frame[0] %= 2;
        frame[1] &= take_rarely() ? 0xFF : 0x33;
        if (lin_transport_receive(&receiver, frame))
            REQUIRE(receiver.length && receiver.state == LIN_TRANSPORT_IDLE);
    }
    take_bytes(sender.message, length);
    lin_transport_reply(&sender, length);
    uint8_t count = 0;
    for (; sender.state == LIN_TRANSPORT_SENDING; count++) {
        lin_transport_next_frame(&sender, 1, frame);
        REQUIRE(lin_transport_receive(&receiver, frame) == (sender.state == LIN_TRANSPORT_IDLE));
    }
    REQUIRE(count == (length <= 6 ? 1 : 1 + length / 6));
    REQUIRE(receiver.length == length && memcmp(receiver.message, sender.message, length) == 0);
}

void fuzz_lin_master(void)
{
    struct lin_master master;
    uint8_t id = take_byte() % 64, length = take_byte() % 8 + 1, options = take_byte();
    uint8_t wire[16] = {0x55, spec_parity(id)}, whole[16], total = length + 3;
    bool classic = options & 1, sends = options & 2, damaged = false;
    take_bytes(wire + 2, length);
    wire[total - 1] = checksum(wire[1], classic, wire + 2, length);
    memcpy(whole, wire, sizeof whole);
    lin_master_begin(&master, id, sends ? wire + 2 : NULL, length, classic);

    uint8_t count = take_rarely() ? take_byte() % sizeof wire : total;
    if (options & 4 || count)
        lin_master_receive(&master, 0, true);
    for (uint8_t at = 0; at < count; at++) {
        int16_t sent = lin_master_next_byte(&master);
        REQUIRE(sent == NO_BYTE || sent == whole[at]);
        wire[at] ^= take_rarely() ? take_byte() : 0;
        damaged |= take_rarely();
        lin_master_receive(&master, wire[at], damaged);
    }
    bool good = count == total && !damaged && memcmp(wire, whole, sends ? total : 2) == 0 &&
                wire[total - 1] == checksum(wire[1], classic, wire + 2, length);
    REQUIRE((lin_master_outcome(&master) == LIN_GOOD) == good);
    REQUIRE(!good || (lin_master_is_complete(&master) &&
                      memcmp(lin_master_data(&master), wire + 2, length) == 0));
}
