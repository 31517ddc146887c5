// One SWAN frame, as the master sends it and hears it.
// swan_link_next_byte() and swan_link_receive() are for interrupt context.
#pragma once

#include "proto/swan/swan.h"

C_LINKAGE_BEGIN

enum swan_error {
    SWAN_OK,
    SWAN_WIRE_LOW,     // FG never rose
    SWAN_NO_ECHO,      // on one wire, we did not hear ourselves
    SWAN_BAD_ECHO,     // something else drove the wire
    SWAN_NO_REPLY,     // no chip, or it missed its activation
    SWAN_SHORT_REPLY,  // it stopped part way
    SWAN_BAD_FIELD,    // a framing error, or a field that nothing asked for
    SWAN_BAD_CHECKSUM, // in the reply
    SWAN_NOT_WRITTEN,  // what was read back is not what was written
    SWAN_NOT_EXPECTED, // what was read is not what was expected
    SWAN_BAD_RATE,     // the port cannot make it
};

enum swan_frame {
    SWAN_FRAME_HEADERS, // the activation alone
    SWAN_FRAME_READ,    // the reply replaces the data
    SWAN_FRAME_COMPARE, // the reply is held against the data
    SWAN_FRAME_WRITE,
};

// A build that makes only short transfers saves RAM by defining this.
#ifndef SWAN_LINK_BYTES
#define SWAN_LINK_BYTES SWAN_MOST_BYTES
#endif
enum {
    SWAN_LINK_BLOCKS = (SWAN_LINK_BYTES + SWAN_BLOCK_BYTES - 1) / SWAN_BLOCK_BYTES,
    SWAN_LINK_FIELDS = SWAN_HEAD_FIELDS + SWAN_LINK_BYTES + SWAN_LINK_BLOCKS,
};

struct swan_link {
    // A write and a read's reply have their data in the same places, so this is the one copy.
    uint8_t fields[SWAN_LINK_FIELDS];
    uint8_t frame, field_count, send_count;
    uint8_t extra_headers, headers_unheard;
    uint8_t sent, heard, sum, block_left;
    bool differs;
    uint8_t error;
    volatile uint8_t activity; // counts what is heard, up to a limit
};

// Where data byte `index` lies.
uint8_t *swan_link_data(struct swan_link *link, uint8_t index);

// Lays out a frame of 1 to SWAN_LINK_BYTES around the data. Without `echo` the fields sent are not
// heard.
void swan_link_prepare(struct swan_link *link, enum swan_frame frame, uint16_t address,
                       uint8_t count, bool echo);
// Makes its header a burst of `count`, of which the last `needed` must echo whole.
void swan_link_add_burst(struct swan_link *link, uint8_t count, uint8_t needed);

static inline int16_t swan_link_next_byte(struct swan_link *link)
{
    if (link->extra_headers) {
        link->extra_headers--;
        return SWAN_HEADER;
    }
    // A collision ends the frame, as soon as the port's buffers have run out.
    if (link->sent >= link->send_count || link->error)
        return NO_BYTE;
    return link->fields[link->sent++];
}

void swan_link_receive(struct swan_link *link, uint8_t byte, bool damaged);
// How the frame went. Ask once the wire is quiet.
enum swan_error swan_link_outcome(const struct swan_link *link);

C_LINKAGE_END
