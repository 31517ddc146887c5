#include "firmware/bridge/pa_packets.h"

#include "firmware/bridge/workspace.h"
#include "hal/clock.h"
#include "hal/idle.h"
#include "proto/pa/modem.h"

struct pa_packets pa_packets;

void pa_packets_begin(void)
{
    pa_packets = (struct pa_packets){0};
    exchange_listen();
}

void pa_packets_poll(void)
{
    struct pa_packets *packets = &pa_packets;
    uint8_t activity = exchange.activity;
    uint16_t now = clock_count();
    if (!exchange.listening)
        return;
    idle_wake();
    if (activity != packets->seen_activity) {
        packets->seen_activity = activity;
        packets->heard_at = now;
        packets->in_packet = true;
    } else if (packets->in_packet &&
               (uint16_t)(now - packets->heard_at) > US_TO_CYCLES(PA_PACKET_END_US)) {
        packets->in_packet = false;
        if (exchange.count == EXCHANGE_MOST_BYTES || packets->count == PA_MOST_PACKETS)
            packets->dropped++;
        else
            workspace.packets[packets->count++] =
                (struct pa_packet){clock_cycles(), exchange.count};
    }
}
