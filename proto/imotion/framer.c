#include "proto/imotion/framer.h"

#include <string.h>

static bool is_flag(uint16_t flag)
{
    return flag < FRAMER_NO_FLAG;
}

static bool is_whole(const struct framer *framer)
{
    return framer->count >= (uint8_t)(framer->config->rx_length + is_flag(framer->config->rx_flag));
}

static bool can_begin(const struct framer *framer, uint8_t byte)
{
    return byte == framer->config->rx_flag || !is_flag(framer->config->rx_flag);
}

static void time_out(struct framer *framer, uint16_t now)
{
    if ((uint16_t)(now - framer->began_at) > framer->config->rx_timeout)
        framer->count = 0;
}

bool framer_receive(struct framer *framer, uint8_t byte, bool damaged, uint16_t now)
{
    const FLASH struct framer_config *config = framer->config;
    bool is_echo = config->half_duplex && framer->transmitting;
    time_out(framer, now);
    if (is_whole(framer) || damaged || is_echo)
        framer->count = 0;
    if (damaged || is_echo || (!framer->count && !can_begin(framer, byte)))
        return false;

    if (!framer->count) {
        framer->began_at = now;
        framer->rx_delay = now - framer->ended_at;
    }
    framer->frame[framer->count++] = byte;
    if (!is_whole(framer))
        return false;
    framer->ended_at = now;
    framer->answered = false;
    return true;
}

bool framer_slip(struct framer *framer)
{
    uint8_t at = 1;
    while (at < framer->count && !can_begin(framer, framer->frame[at]))
        at++;
    framer->count = at < framer->count ? framer->count - at : 0;
    memmove(framer->frame, framer->frame + at, framer->count);
    framer->began_at = framer->ended_at;
    return framer->count;
}

bool framer_send(struct framer *framer, const uint8_t *bytes)
{
    uint8_t length = framer->config->tx_length;
    if (fifo_count(&framer->outgoing) + length >= FIFO_MOST_BYTES)
        return false;
    framer->answered = true;
    if (is_flag(framer->config->tx_flag))
        fifo_put(&framer->outgoing, (uint8_t)framer->config->tx_flag);
    while (length--)
        fifo_put(&framer->outgoing, *bytes++);
    return true;
}

// A delay of n ticks is over once the clock has moved n + 1 times, since the first may be at once.
static bool has_passed(uint16_t delay, uint16_t since, uint16_t now)
{
    return !delay || (uint16_t)(now - since) > delay;
}

bool framer_poll(struct framer *framer, uint16_t now, bool port_busy)
{
    const FLASH struct framer_config *config = framer->config;
    if (!is_whole(framer))
        time_out(framer, now);
    // The port may have been busy until just now, if it was at the last poll.
    if (port_busy || framer->was_busy)
        framer->busy_at = now;
    framer->was_busy = port_busy;
    if (!fifo_count(&framer->outgoing)) {
        framer->transmitting &= port_busy;
        return false;
    }

    if (framer->transmitting ? !has_passed(config->tx_byte_delay, framer->busy_at, now)
                             : !has_passed(config->tx_delay, framer->ended_at, now))
        return false;
    framer->transmitting = framer->was_busy = true;
    framer->busy_at = now;
    // Too many released does no harm: the queue itself then ends it.
    framer->released = config->tx_byte_delay ? 1 : fifo_count(&framer->outgoing);
    return true;
}

enum framer_state framer_state(const struct framer *framer)
{
    if (framer->transmitting)
        return FRAME_TRANSMIT;
    if (fifo_count(&framer->outgoing))
        return FRAME_DELAY;
    if (is_whole(framer) && !framer->answered)
        return FRAME_DELAY;
    bool awaits_flag = is_flag(framer->config->rx_flag) && (!framer->count || is_whole(framer));
    return awaits_flag ? FRAME_START : FRAME_RECEIVE;
}
