#include "support/host_line.h"

#include <string.h>

#include "boards/serial_host.h"
#include "parts/checks.h"
#include "support/console.h"

struct host_line host_line;

static struct {
    uint8_t bytes[4 * RTU_MOST_BYTES];
    size_t count, taken;
    sim_time busy_until;
    bool is_deaf;
} inbox;

static void on_byte(void *context, struct serial_byte byte)
{
    (void)context;
    if (byte.start < modbus.request_end)
        return;
    inbox.busy_until = byte.start + serial_character_time(&modbus.format);
    if (!inbox.is_deaf && inbox.count < sizeof inbox.bytes)
        inbox.bytes[inbox.count++] = byte.value ^ (byte.bad_parity || byte.bad_stop);
}

static enum loss meddle(void)
{
    enum loss loss = host_line.meddle ? host_line.meddle() : LOSE_NOTHING;
    host_line.requests++;
    return loss;
}

// A scan's contest comes before its reply.
static bool is_reply_bad(void)
{
    size_t start = 0;
    while (start < inbox.count && inbox.bytes[start] == 0xFF)
        start++;
    return inbox.count && modbus_crc_of(inbox.bytes + start, inbox.count - start);
}

static void send(const uint8_t *bytes, size_t count)
{
    host_line.bad_replies += is_reply_bad();
    enum loss loss = meddle();
    sim_time silence = MS(1) + 4 * serial_character_time(&modbus.format);
    while (rig->now < inbox.busy_until + silence)
        run_until(inbox.busy_until + silence);
    inbox.count = inbox.taken = modbus.reply.count = 0;
    inbox.is_deaf = loss == LOSE_REPLY;
    // One that is lost is cut short.
    sender_bytes(modbus.sender, &modbus.format, bytes, loss == LOSE_REQUEST ? count / 2 : count);
    inbox.busy_until = modbus.request_end = sender_done_at(modbus.sender);
}

static int16_t next_byte(double wait_s)
{
    for (sim_time end = rig->now + SECONDS(wait_s); inbox.taken == inbox.count && rig->now < end;)
        run(US(500));
    return inbox.taken < inbox.count ? inbox.bytes[inbox.taken++] : -1;
}

void host_line_open(void)
{
    memset(&inbox, 0, sizeof inbox);
    host_line = (struct host_line){
        .rtu = {send, next_byte, IN_SECONDS(serial_character_time(&modbus.format))}};
    receiver_new(board->rs485, &modbus.format, on_byte, NULL);
}

static const char *console(const char *command)
{
    enum loss loss = meddle();
    if (loss == LOSE_REQUEST)
        return strstr(command, "send") ? "" : NULL;
    text answer = ask_promptly(command);
    return strstr(answer, "error") || (loss == LOSE_REPLY && strstr(command, "read")) ? NULL
                                                                                      : answer;
}

static void pause(double seconds)
{
    run(SECONDS(seconds));
}

static bool go_on(double share_done)
{
    return share_done < 1;
}

struct transfer_port host_line_port(uint8_t unit)
{
    if (board->busy)
        host_line = (struct host_line){0};
    return (struct transfer_port){unit, board->busy ? NULL : &host_line.rtu, console, pause, go_on};
}
