// Turns the edges of a LIN wire into frames, at whatever rate each header has.
#pragma once

#include "proto/lin/sync.h"

C_LINKAGE_BEGIN

enum lin_verdict {
    LIN_SAW_ENHANCED,
    LIN_SAW_CLASSIC,
    LIN_SAW_BAD_CHECKSUM, // or a response that was cut off: the wire cannot tell them apart
    LIN_SAW_BAD_STOP,
    LIN_SAW_BAD_PARITY,
    LIN_SAW_HEADER_ONLY,
    LIN_SAW_SYNC_ONLY,
    LIN_SAW_BREAK_ONLY,
};

struct lin_sighting {
    uint32_t at; // the start of its break
    uint16_t bit_ticks;
    uint8_t verdict, count;
    uint8_t bytes[1 + LIN_MOST_BYTES + 1]; // PID, data, checksum
};

// Times are in ticks, 8 for each of struct lin_sync's. A bit must be under 20,000 of them.
struct lin_monitor {
    uint16_t shortest_bit_ticks; // set this, and zero the rest
    struct lin_sync sync;
    struct lin_sighting frame;
    bool in_frame, low, bad_stop;
    uint32_t fell_at, changed_at, sample_at;
    uint16_t bits;
    uint8_t bits_left;
    uint8_t breaks; // seen since the last header
    uint32_t break_at[2];
};

void lin_monitor_edge(struct lin_monitor *monitor, uint32_t at);
// Tells it that there has been no further edge up to `now`.
void lin_monitor_idle(struct lin_monitor *monitor, uint32_t now);

// The application provides this.
void lin_monitor_saw(const struct lin_sighting *sighting);

C_LINKAGE_END
