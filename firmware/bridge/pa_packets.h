// Cuts what the modem hands over into packets, which lie end to end in workspace.bytes and are
// listed in workspace.packets.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { PA_MOST_PACKETS = 24 };

struct pa_packet {
    uint32_t at;
    uint16_t end;
};

extern struct pa_packets {
    uint8_t count, dropped, seen_activity;
    bool in_packet;
    uint16_t heard_at;
} pa_packets;

// Forgets them all, and listens.
void pa_packets_begin(void);
// Call every 100 us or so.
void pa_packets_poll(void);
