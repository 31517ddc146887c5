#include "boards/serial_host.h"

#include <math.h>

enum { XON = 0x11, XOFF = 0x13 };

#define START_UP_TIME MS(50)

struct serial_host {
    struct board *board;
    struct serial_format format;
    struct sender *sender;
    byte_handler handler;
    void *context;
    struct event next;
    uint8_t queue[SERIAL_HOST_QUEUE];
    size_t first, count;
    bool paused, fixed, hears_itself;
    sim_time heard_at, sent_at;
};

static bool is_on_shared_bus(const struct board *board)
{
    return board_has_rs485_bus(board) && !board->busy;
}

// On a bus, the first chip that listens.
static void follow_usart(void *context)
{
    struct serial_host *host = context;
    const struct board *board = host->board;
    if (host->fixed)
        return;
    struct usart_setting setting = usart0_setting(board->chip);
    for (bool shared = is_on_shared_bus(board); shared && !setting.baud && board->next_node;) {
        board = board->next_node;
        setting = usart0_setting(board->chip);
    }
    enum parity parity = !setting.parity ? PARITY_NONE : setting.odd ? PARITY_ODD : PARITY_EVEN;
    host->format = (struct serial_format){setting.baud, parity, setting.two_stop_bits ? 2 : 1};
}

static bool may_send(const struct serial_host *host)
{
    const struct board *board = host->board;
    sim_time now = board->rig->now;
    if (host->paused || host->format.baud == 0 || now < START_UP_TIME)
        return false;
    return !board->rs485 || board->busy ||
           now > host->heard_at + MS(2) + 5 * serial_character_time(&host->format);
}

static void send_next(void *context)
{
    struct serial_host *host = context;
    follow_usart(host);
    if (!host->count)
        return;
    if (!may_send(host)) {
        event_after(&host->next, US(100));
        return;
    }
    sender_bytes(host->sender, &host->format, &host->queue[host->first], 1);
    host->first = (host->first + 1) % SERIAL_HOST_QUEUE;
    host->count--;
    host->sent_at = sender_done_at(host->sender);
    event_at(&host->next, host->sent_at);
}

// At another rate, any byte may look like an XOFF, and no XON would follow it.
static bool is_understood(const struct serial_host *host)
{
    struct usart_setting setting = usart0_setting(host->board->chip);
    return !host->fixed || (fabs(setting.baud - host->format.baud) < 0.05 * setting.baud &&
                            setting.parity == (host->format.parity != PARITY_NONE));
}

static void on_byte(void *context, struct serial_byte byte)
{
    struct serial_host *host = context;
    if (host->hears_itself && byte.start < host->sent_at)
        return;
    host->heard_at = host->board->rig->now;
    if (host->board->busy && is_understood(host) && !chip_is_in_bootloader(host->board->chip) &&
        (byte.value == XON || byte.value == XOFF))
        host->paused = byte.value == XOFF;
    else
        host->handler(host->context, byte);
}

struct serial_host *serial_host_new(struct board *board, byte_handler handler, void *context)
{
    struct serial_host *host = rig_alloc(board->rig, sizeof *host);
    host->board = board;
    host->handler = handler;
    host->context = context;
    // Alone, the chip is reached at its pins, as its bootloader is through a Nano's USB.
    host->hears_itself = is_on_shared_bus(board) && board->has_company;
    struct net *heard = host->hears_itself ? board->rs485 : board->tx;
    host->sender = sender_new(host->hears_itself ? board->rs485 : board->rx, "the serial adapter");
    event_init(&host->next, board->rig, send_next, host);
    net_watch(heard, follow_usart, host);
    receiver_new(heard, &host->format, on_byte, host);
    return host;
}

void serial_host_fix_format(struct serial_host *host, struct serial_format format)
{
    host->fixed = true;
    host->format = format;
    host->paused &= is_understood(host);
}

void serial_host_clear(struct serial_host *host)
{
    host->count = 0;
    host->paused = false;
}

bool serial_host_is_sending(const struct serial_host *host)
{
    return host->count || host->sent_at > host->board->rig->now;
}

size_t serial_host_room(const struct serial_host *host)
{
    return SERIAL_HOST_QUEUE - host->count;
}

void serial_host_send(struct serial_host *host, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count && serial_host_room(host); i++)
        host->queue[(host->first + host->count++) % SERIAL_HOST_QUEUE] = bytes[i];
    if (!host->next.queued)
        event_after(&host->next, 0);
}

sim_time serial_host_quiet_for(const struct serial_host *host)
{
    sim_time now = host->board->rig->now;
    sim_time last = host->heard_at > host->sent_at ? host->heard_at : host->sent_at;
    return host->count || last > now ? 0 : now - last;
}
