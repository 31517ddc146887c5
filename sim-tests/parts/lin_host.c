#include "parts/lin_host.h"

enum { FIRST_DIAGNOSTIC_ID = 0x3C, ID_MASK = 0x3F };

uint8_t lin_host_pid(uint8_t id)
{
    id &= ID_MASK;
    return (uint8_t)(id | __builtin_parity(id & 0x17) << 6 | !__builtin_parity(id & 0x3A) << 7);
}

// Adding with end-around carry is adding modulo 255.
uint8_t lin_host_checksum(uint8_t pid, const uint8_t *data, size_t count)
{
    uint32_t total = pid;
    for (size_t i = 0; i < count; i++)
        total += data[i];
    return (uint8_t)(total ? 254 - (total - 1) % 255 : 255);
}

static uint8_t checksum_2x(uint8_t pid, const uint8_t *data, size_t count)
{
    return lin_host_checksum((pid & ID_MASK) < FIRST_DIAGNOSTIC_ID ? pid : 0, data, count);
}

void lin_host_break_and_sync(struct lin_host *host)
{
    sender_hold(host->sender, false, serial_bits(&host->format, host->break_bits));
    sender_hold(host->sender, true, serial_bits(&host->format, 1));
    sender_bytes(host->sender, &host->format, (const uint8_t[]){0x55}, 1);
}

void lin_host_header(struct lin_host *host, uint8_t pid)
{
    lin_host_break_and_sync(host);
    sender_bytes(host->sender, &host->format, &pid, 1);
    host->pid = pid;
    host->header_end = sender_done_at(host->sender);
    host->heard_count = 0;
}

void lin_host_frame(struct lin_host *host, uint8_t id, const uint8_t *data, uint8_t count)
{
    lin_host_header(host, lin_host_pid(id));
    uint8_t checksum = checksum_2x(host->pid, data, count);
    sender_bytes(host->sender, &host->format, data, count);
    sender_bytes(host->sender, &host->format, &checksum, 1);
}

sim_time lin_host_deadline(const struct lin_host *host, uint8_t count)
{
    return host->header_end + serial_bits(&host->format, 14 * (count + 1));
}

bool lin_host_heard_frame(const struct lin_host *host)
{
    uint8_t bytes[LIN_HOST_MOST_HEARD] = {0};
    for (uint8_t i = 0; i < host->heard_count; i++) {
        if (host->heard[i].bad_stop)
            return false;
        bytes[i] = host->heard[i].value;
    }
    uint8_t count = host->heard_count - 1;
    return host->heard_count >= 2 && bytes[count] == checksum_2x(host->pid, bytes, count);
}

static void on_byte(void *context, struct serial_byte byte)
{
    struct lin_host *host = context;
    bool after_header = byte.start + serial_bits(&host->format, 1) > host->header_end;
    if (after_header && host->heard_count < LIN_HOST_MOST_HEARD)
        host->heard[host->heard_count++] = byte;
}

static void start_slot(struct lin_host *host)
{
    if (host->slot_end.queued || !(host->send_wanted || host->read_wanted))
        return;
    host->reading = !host->send_wanted;
    if (host->reading) {
        host->read_wanted = false;
        lin_host_header(host, lin_host_pid(host->to_read.data[0]));
    } else {
        host->send_wanted = false;
        lin_host_frame(host, host->to_send.data[0], host->to_send.data + 1,
                       host->to_send.count - 1);
    }
    event_at(&host->slot_end, lin_host_deadline(host, 8));
}

static void end_slot(void *context)
{
    struct lin_host *host = context;
    if (host->on_frame)
        host->on_frame(host, host->reading);
    start_slot(host);
}

static void request_send(void *context)
{
    struct lin_host *host = context;
    host->send_wanted = true;
    start_slot(host);
}

static void request_read(void *context)
{
    struct lin_host *host = context;
    host->read_wanted = true;
    start_slot(host);
    if (host->repeat_ms > 0)
        event_after(&host->repeat, MS(host->repeat_ms));
}

static void restart_repeats(void *context)
{
    struct lin_host *host = context;
    event_cancel(&host->repeat);
    if (host->repeat_ms > 0 && host->to_read.count)
        event_after(&host->repeat, MS(host->repeat_ms));
}

struct lin_host *lin_host_new(struct net *bus)
{
    struct rig *rig = bus->rig;
    struct lin_host *host = rig_alloc(rig, sizeof *host);
    *host = (struct lin_host){
        bus, {19200, PARITY_NONE, 1}, sender_new(bus, "the LIN master"), .break_bits = 13};
    receiver_new(bus, &host->format, on_byte, host);
    event_init(&host->slot_end, rig, end_slot, host);
    event_init(&host->repeat, rig, request_read, host);

    key_add(rig,
            (struct key){"lin.baud", .number = &host->format.baud, .least = 1000, .most = 20000});
    key_add(rig, (struct key){"lin.send", .bytes = &host->to_send, .least = 2, .most = 9,
                              .changed = request_send, .context = host});
    key_add(rig, (struct key){"lin.read", .bytes = &host->to_read, .least = 1, .most = 1,
                              .changed = request_read, .context = host});
    key_add(rig, (struct key){"lin.repeat_ms", .number = &host->repeat_ms, .most = 1e6,
                              .changed = restart_repeats, .context = host});
    return host;
}
