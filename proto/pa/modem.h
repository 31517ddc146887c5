// The host's side of a DAC8740H in FOUNDATION Fieldbus and PROFIBUS PA mode: its packet layer.
#pragma once

#include "proto/portable.h"

C_LINKAGE_BEGIN

#define PA_BAUD 57600
enum { PA_START_BYTES = 4, PA_CRC_BYTES = 2, PA_FIFO_BYTES = 16 };
enum { PA_BYTE_US = 256, PA_PACKET_END_US = 512, PA_JABBER_SILENCE_MS = 3000 };

struct pa_config {
    uint8_t level;     // 0 to 3: UART_RTS rises when the FIFO is down to 2, 4, 6 or 8 bytes
    uint8_t preambles; // 1 to 8
    uint8_t jabber;    // in 2.048 ms; 0 is off
    bool inverted;
};

// The packet lies after PA_START_BYTES of room. This puts the start sequence before it and the
// CRC behind, and returns the whole length.
uint16_t pa_wrap(const struct pa_config *config, uint8_t *bytes, uint16_t packet_length);
// Whether a packet that has come in ends with its CRC.
bool pa_is_whole(const uint8_t *packet, uint16_t length);

// Flow control: how many bytes may go first, and how many each time that UART_RTS is high and
// the UART idle.
enum { PA_FIRST_CREDIT = PA_START_BYTES + PA_FIFO_BYTES };

static inline uint8_t pa_credit(const struct pa_config *config)
{
    return PA_FIFO_BYTES - 2 * (config->level + 1);
}

// PROFIBUS PA's request for a station's status.
enum { PA_SHORT_TELEGRAM = 0x10, PA_ASK_STATUS = 0x49, PA_LAST_STATION = 126 };

C_LINKAGE_END
