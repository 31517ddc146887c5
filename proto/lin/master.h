// One LIN frame, as the master sends it and hears it. The caller sends the break and keeps time.
// lin_master_next_byte() and lin_master_receive() are for interrupt context.
#pragma once

#include "proto/lin/lin.h"

C_LINKAGE_BEGIN

enum lin_outcome {
    LIN_GOOD,
    LIN_NO_ECHO,
    LIN_BAD_ECHO, // another node sent too, or the wire is held low
    LIN_NO_RESPONSE,
    LIN_SHORT_RESPONSE,
    LIN_LONG_RESPONSE,
    LIN_DAMAGED_RESPONSE, // a low stop bit
    LIN_WRONG_CHECKSUM,
    LIN_OTHER_CHECKSUM, // classic for enhanced, or the other way round
};

enum { LIN_HEADER_BYTES = 2 }; // sync and identifier

struct lin_master {
    uint8_t bytes[LIN_HEADER_BYTES + LIN_MOST_BYTES + 1];
    uint8_t send_count, total_count, sent;
    volatile uint8_t heard, error;
    bool classic, break_heard;
};

// With `data` NULL, a slave sends the response. `length` is 1 to 8.
void lin_master_begin(struct lin_master *master, uint8_t id, const uint8_t *data, uint8_t length,
                      bool classic);

// A wake-up pulse instead: this one byte, with no break before it.
static inline void lin_master_begin_pulse(struct lin_master *master, uint8_t byte)
{
    master->bytes[0] = byte;
    master->send_count = master->total_count = 1;
    master->sent = master->heard = master->error = 0;
}

// The header goes back to back. Each later byte waits for the echo of the last, so that a
// collision stops us within that byte.
static inline int16_t lin_master_next_byte(struct lin_master *master)
{
    uint8_t sent = master->sent;
    if (sent == master->send_count || master->error ||
        (sent >= LIN_HEADER_BYTES && sent != master->heard))
        return NO_BYTE;
    master->sent = sent + 1;
    return master->bytes[sent];
}

// Afterwards, start the port again: there may be a next byte.
void lin_master_receive(struct lin_master *master, uint8_t byte, bool damaged);

static inline bool lin_master_is_complete(const struct lin_master *master)
{
    return master->heard >= master->total_count;
}

// The most bits that the frame may take, from the start of its break.
static inline uint8_t lin_most_frame_bits(uint8_t length)
{
    return 34 + lin_most_response_bits(length);
}

// Ask when the frame is complete, or its time is up.
enum lin_outcome lin_master_outcome(const struct lin_master *master);

static inline const uint8_t *lin_master_data(const struct lin_master *master)
{
    return master->bytes + LIN_HEADER_BYTES;
}

C_LINKAGE_END
