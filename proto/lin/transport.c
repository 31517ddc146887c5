#include "proto/lin/transport.h"

enum { MOST_IN_SINGLE_FRAME = LIN_MOST_BYTES - LIN_AT_SERVICE };

static uint8_t next_header(struct lin_transport *transport)
{
    return LIN_NEXT_FRAME | ++transport->number % 16;
}

bool lin_transport_receive(struct lin_transport *transport, const uint8_t *frame)
{
    uint8_t header = frame[LIN_AT_LENGTH], at = LIN_AT_SERVICE;
    bool was_receiving = transport->state == LIN_TRANSPORT_RECEIVING;
    transport->state = LIN_TRANSPORT_IDLE;
    if (!was_receiving || frame[LIN_AT_NAD] != transport->nad || header != next_header(transport)) {
        bool is_first = (header & LIN_FRAME_KIND) == LIN_FIRST_FRAME;
        transport->length = is_first ? header % 16 * 256 + frame[at++] : header;
        if (!transport->length || is_first != (transport->length > MOST_IN_SINGLE_FRAME))
            return false;
        transport->nad = frame[LIN_AT_NAD];
        transport->done = transport->number = 0;
    }
    for (; at < LIN_MOST_BYTES; at++, transport->done++)
        if (transport->done < LIN_MOST_MESSAGE_BYTES)
            transport->message[transport->done] = frame[at];
    if (transport->done >= transport->length)
        return true;
    transport->state = LIN_TRANSPORT_RECEIVING;
    return false;
}

void lin_transport_reply(struct lin_transport *transport, uint8_t length)
{
    transport->state = LIN_TRANSPORT_SENDING;
    transport->length = length;
    transport->done = transport->number = 0;
}

void lin_transport_next_frame(struct lin_transport *transport, uint8_t nad, uint8_t *frame)
{
    uint8_t done = (uint8_t)transport->done, length = (uint8_t)transport->length;
    uint8_t at = 0;
    frame[at++] = nad;
    if (!done && length > MOST_IN_SINGLE_FRAME)
        frame[at++] = LIN_FIRST_FRAME;
    frame[at++] = done ? next_header(transport) : length;
    while (at < LIN_MOST_BYTES)
        frame[at++] = done < length ? transport->message[done++] : LIN_PADDING;
    transport->done = done;
    if (done == length)
        transport->state = LIN_TRANSPORT_IDLE;
}
