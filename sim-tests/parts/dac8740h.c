#include "parts/dac8740h.h"

#include <string.h>

#include "parts/checks.h"
#include "parts/manchester.h"
#include "rig/keys.h"

#define JABBER_UNIT US(2048)
#define JABBER_SILENCE SECONDS(3)
#define STATION_DELAY MS(1)

enum { START_BYTES = 4, FIFO_BYTES = 16, CRC_BYTES = 2, MOST_BYTES = 1024 };
enum { FAULT_NONE, FAULT_CRC, FAULT_CARRIER };

struct modem {
    struct rig *rig;
    struct serial_format format;
    struct sender *uart, *line;
    struct driver *rts, *cd;
    struct event next_octet, jabber, jabber_over, station_octet, send_again;

    uint8_t start[START_BYTES], start_count;
    bool inverted, sending, jabbering, receiving;
    // The FIFO is the part of the packet between `sent` and `count`.
    uint8_t packet[MOST_BYTES];
    uint16_t count, sent;

    uint8_t reply[MOST_BYTES];
    uint16_t reply_count, reply_at;
    double station;
    uint8_t echo, fault;
    struct key_bytes to_send;
};

static void update_pins(void *context)
{
    const struct modem *modem = context;
    int32_t level = 2 + 2 * (modem->start[1] >> 3 & 3);
    driver_push_pull(modem->rts, modem->count - modem->sent <= level);
    driver_push_pull(modem->cd,
                     modem->receiving || modem->jabbering || modem->fault == FAULT_CARRIER);
}

static void begin_packet(struct modem *modem);

// Each octet reaches the UART when the line has brought all of it.
static void on_station_octet(void *context)
{
    struct modem *modem = context;
    uint8_t octets = 1;
    if (modem->sending) {
        event_after(&modem->station_octet, OCTET_TIME); // a station waits for a free line
        return;
    }
    if (!modem->receiving) {
        manchester_symbols(modem->line, PREAMBLE START_DELIMITER, false);
        for (uint16_t i = 0; i < modem->reply_count; i++)
            manchester_octet(modem->line, modem->reply[i], false);
        manchester_symbols(modem->line, END_DELIMITER, false);
        modem->reply_at = 0;
        modem->receiving = true;
        octets = 3;
    } else if (modem->reply_at < modem->reply_count) {
        sender_bytes(modem->uart, &modem->format, modem->reply + modem->reply_at++, 1);
    } else {
        modem->receiving = false;
        if (modem->count)
            begin_packet(modem); // it has held its FIFO
    }
    if (modem->receiving)
        event_after(&modem->station_octet, octets * OCTET_TIME);
    update_pins(modem);
}

static void station_sends(struct modem *modem, const uint8_t *bytes, uint16_t count)
{
    if (modem->receiving)
        return;
    uint16_t crc = fieldbus_crc_of(bytes, count) ^ (modem->fault == FAULT_CRC);
    memcpy(modem->reply, bytes, count);
    modem->reply[count++] = crc >> 8;
    modem->reply[count++] = (uint8_t)crc;
    modem->reply_count = count;
    event_after(&modem->station_octet, STATION_DELAY);
}

static void station_hears(struct modem *modem, const uint8_t *packet, uint16_t count)
{
    if (count <= CRC_BYTES)
        return;
    count -= CRC_BYTES;
    if (fieldbus_crc_of(packet, count) != (packet[count] << 8 | packet[count + 1]))
        return;
    if (modem->echo)
        station_sends(modem, packet, count);
    else if (count == 4 && packet[0] == 0x10 && packet[1] == modem->station && packet[3] == 0x49)
        station_sends(modem, (uint8_t[]){0x10, packet[2], packet[1], 0x00}, 4);
}

static void on_send_key(void *context)
{
    struct modem *modem = context;
    if (modem->count || modem->receiving || modem->station_octet.queued)
        event_after(&modem->send_again, OCTET_TIME);
    else
        station_sends(modem, modem->to_send.data, modem->to_send.count);
}

static void end_packet(struct modem *modem)
{
    event_cancel(&modem->next_octet);
    event_cancel(&modem->jabber);
    modem->sending = false;
    modem->start_count = 0;
    modem->count = modem->sent = 0;
    update_pins(modem);
}

static void on_next_octet(void *context)
{
    struct modem *modem = context;
    if (modem->sent == modem->count) {
        manchester_symbols(modem->line, END_DELIMITER, modem->inverted);
        station_hears(modem, modem->packet, modem->count);
        end_packet(modem);
        return;
    }
    manchester_octet(modem->line, modem->packet[modem->sent++], modem->inverted);
    event_after(&modem->next_octet, OCTET_TIME);
    update_pins(modem);
}

static void on_jabber(void *context)
{
    struct modem *modem = context;
    sender_abort(modem->line);
    modem->jabbering = true;
    end_packet(modem);
    event_after(&modem->jabber_over, JABBER_SILENCE);
}

static void on_jabber_over(void *context)
{
    struct modem *modem = context;
    modem->jabbering = false;
    update_pins(modem);
}

static void begin_packet(struct modem *modem)
{
    uint8_t preambles = (modem->start[1] & 7) + 1;
    for (uint8_t i = 0; i < preambles; i++)
        manchester_symbols(modem->line, PREAMBLE, modem->inverted);
    manchester_symbols(modem->line, START_DELIMITER, modem->inverted);
    modem->sending = true;
    event_after(&modem->next_octet, (preambles + 1u) * OCTET_TIME);
    if (modem->start[2])
        event_after(&modem->jabber, modem->start[2] * JABBER_UNIT);
}

static void take_start_byte(struct modem *modem, uint8_t byte)
{
    static const uint8_t fixed[2][START_BYTES] = {{0xEA, 0x80, 0, 0xAE}, {0x15, 0x60, 0, 0x51}};
    static const uint8_t masks[START_BYTES] = {0xFF, 0xE0, 0, 0xFF};
    uint8_t at = modem->start_count++;
    if (!at && modem->cd->net->level && modem->rig->now - modem->cd->net->changed_at > MS(1))
        rig_violation(modem->rig, "dac8740h: told to send long after the line became busy");
    if (!at)
        modem->inverted = byte == fixed[true][0];
    modem->start[at] = byte;
    if ((byte & masks[at]) != fixed[modem->inverted][at]) {
        rig_violation(modem->rig, "dac8740h: %02x is no start sequence; did the FIFO run dry?",
                      byte);
        modem->start_count = 0;
    }
}

static void on_byte(void *context, struct serial_byte byte)
{
    struct modem *modem = context;
    if (modem->jabbering || byte.bad_stop)
        return;
    if (modem->start_count < START_BYTES) {
        take_start_byte(modem, byte.value);
    } else if (modem->count - modem->sent == FIFO_BYTES || modem->count == MOST_BYTES) {
        rig_violation(modem->rig, "dac8740h: the FIFO overflows");
    } else {
        modem->packet[modem->count++] = byte.value;
        if (!modem->sending && !modem->receiving)
            begin_packet(modem);
    }
    update_pins(modem);
}

void dac8740h_add(struct net *uart_in, struct net *uart_out, struct net *rts, struct net *cd)
{
    static const char *const faults[] = {"none", "crc", "carrier", NULL};
    struct rig *rig = uart_in->rig;
    struct modem *modem = rig_alloc(rig, sizeof *modem);
    *modem = (struct modem){rig,
                            {57600, PARITY_NONE, 1},
                            sender_new(uart_out, "dac8740h"),
                            sender_new(net_new(rig, "pa", PULL_UP), "dac8740h"),
                            driver_new(rts, "dac8740h"),
                            driver_new(cd, "dac8740h"),
                            .station = 2};
    event_init(&modem->next_octet, rig, on_next_octet, modem);
    event_init(&modem->jabber, rig, on_jabber, modem);
    event_init(&modem->jabber_over, rig, on_jabber_over, modem);
    event_init(&modem->station_octet, rig, on_station_octet, modem);
    event_init(&modem->send_again, rig, on_send_key, modem);
    receiver_new(uart_in, &modem->format, on_byte, modem);
    update_pins(modem);

    key_add(rig, (struct key){"pa.station", .number = &modem->station, .most = 126});
    key_add(rig, (struct key){"pa.echo", .choice = &modem->echo, .choices = key_off_on});
    key_add(rig, (struct key){"pa.fault", .choice = &modem->fault, .choices = faults,
                              .changed = update_pins, .context = modem});
    key_add(rig, (struct key){"pa.send", .bytes = &modem->to_send, .least = 1,
                              .most = KEY_MAX_BYTES, .changed = on_send_key, .context = modem});
}
