// Buffer mode of iMOTION's configurable UART: frames of a fixed length, with a flag byte or none.
// Times are in ticks of any clock that has 16 bits; the note uses milliseconds.
#pragma once

#include "proto/imotion/fifo.h"

C_LINKAGE_BEGIN

// In place of a flag. Any byte then begins a frame, so only `rx_timeout` brings it back into step.
enum { FRAMER_NO_FLAG = 0x100 };

// UART_BufferInit()'s arguments. The lengths leave out the flag, and go up to 30.
struct framer_config {
    bool half_duplex;
    uint16_t rx_timeout, tx_delay, tx_byte_delay;
    uint16_t rx_flag, tx_flag;
    uint8_t rx_length, tx_length;
};

// Table 2. In full duplex the next frame can come in during the last two.
enum framer_state { FRAME_START, FRAME_RECEIVE, FRAME_DELAY, FRAME_TRANSMIT };

struct framer {
    const IN_FLASH struct framer_config *config; // set this, and zero the rest
    uint8_t frame[FIFO_MOST_BYTES];              // any flag, then the rest
    uint8_t count;
    uint16_t began_at, ended_at, rx_delay;

    struct fifo outgoing;
    volatile uint8_t released; // how many of those the port may take
    bool answered, transmitting, was_busy;
    uint16_t busy_at;
};

// For interrupt context. True when `frame` is whole; it stays so until the next byte.
// A damaged byte ends the frame under way.
bool framer_receive(struct framer *framer, uint8_t byte, bool damaged, uint16_t now);
// The whole frame was no frame after all: go on from the next byte in it that can begin one.
bool framer_slip(struct framer *framer);

// Queues any flag and these bytes. False if there is no room. Then call framer_poll().
bool framer_send(struct framer *framer, const uint8_t *bytes);
// Call at least every 32,767 ticks, and never inside another framer call.
// `port_busy` is whether the port is still sending. True means: start the port.
bool framer_poll(struct framer *framer, uint16_t now, bool port_busy);

static inline int16_t framer_next_byte(struct framer *framer)
{
    if (!framer->released)
        return NO_BYTE;
    framer->released--;
    return fifo_take(&framer->outgoing);
}

enum framer_state framer_state(const struct framer *framer);

C_LINKAGE_END
