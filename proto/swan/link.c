#include "proto/swan/link.h"

enum { AT_HEADER, AT_DIRECTION, AT_ADDRESS_LOW, AT_ADDRESS_HIGH, AT_LENGTH };
enum { HAS_BLOCKS = SWAN_LINK_BLOCKS > 1 };

uint8_t *swan_link_data(struct swan_link *link, uint8_t index)
{
    return &link->fields[SWAN_HEAD_FIELDS + index + (HAS_BLOCKS ? index / SWAN_BLOCK_BYTES : 0)];
}

// The first checksum covers the head too; each later one covers its own block alone.
static uint8_t place_checksums(struct swan_link *link, uint8_t count)
{
    uint8_t at = SWAN_HEAD_FIELDS, sum = link->sum;
    for (uint8_t done = 1; done <= count; done++) {
        sum = carry_sum_add(sum, link->fields[at++]);
        if (done == count || (HAS_BLOCKS && done % SWAN_BLOCK_BYTES == 0)) {
            link->fields[at++] = (uint8_t)~sum;
            sum = 0;
        }
    }
    return at;
}

void swan_link_prepare(struct swan_link *link, enum swan_frame frame, uint16_t address,
                       uint8_t count, bool echo)
{
    uint8_t *fields = link->fields;
    fields[AT_HEADER] = SWAN_HEADER;
    fields[AT_DIRECTION] = frame == SWAN_FRAME_WRITE ? SWAN_WRITE_FIELD : SWAN_READ_FIELD;
    fields[AT_ADDRESS_LOW] = (uint8_t)address;
    fields[AT_ADDRESS_HIGH] = address >> 8;
    fields[AT_LENGTH] = with_parity(count - 1);
    link->sum = 0;
    for (uint8_t at = AT_DIRECTION; at <= AT_LENGTH; at++)
        link->sum = carry_sum_add(link->sum, fields[at]);

    link->frame = frame;
    link->field_count = frame == SWAN_FRAME_HEADERS ? 1 : place_checksums(link, count);
    bool has_reply = frame == SWAN_FRAME_READ || frame == SWAN_FRAME_COMPARE;
    link->send_count = has_reply ? SWAN_HEAD_FIELDS : link->field_count;
    link->heard = echo ? 0 : link->send_count;
    link->block_left = SWAN_BLOCK_BYTES;
    link->extra_headers = link->headers_unheard = link->sent = link->activity = 0;
    link->differs = false;
    link->error = SWAN_OK;
}

void swan_link_add_burst(struct swan_link *link, uint8_t count, uint8_t needed)
{
    link->extra_headers = count - 1;
    link->headers_unheard = link->heard ? 0 : needed - 1;
}

static enum swan_error take_echo(struct swan_link *link, uint8_t byte, bool damaged)
{
    bool is_header = byte == SWAN_HEADER && !damaged;
    // A chip whose supply is still rising may load the wire, so a burst may start out garbled.
    if (link->headers_unheard) {
        link->headers_unheard -= is_header;
        return SWAN_OK;
    }
    if (link->heard == AT_DIRECTION && is_header)
        return SWAN_OK;
    return !damaged && byte == link->fields[link->heard++] ? SWAN_OK : SWAN_BAD_ECHO;
}

static enum swan_error take_reply(struct swan_link *link, uint8_t byte)
{
    uint8_t *field = &link->fields[link->heard++];
    if ((HAS_BLOCKS && link->block_left == 0) || link->heard == link->field_count) {
        bool good = (link->sum ^ byte) == CARRY_SUM_GOOD;
        link->sum = 0;
        link->block_left = SWAN_BLOCK_BYTES;
        return good ? SWAN_OK : SWAN_BAD_CHECKSUM;
    }
    link->sum = carry_sum_add(link->sum, byte);
    link->block_left--;
    if (link->frame == SWAN_FRAME_READ)
        *field = byte;
    else if (*field != byte)
        link->differs = true;
    return SWAN_OK;
}

void swan_link_receive(struct swan_link *link, uint8_t byte, bool damaged)
{
    // The limit lets a wire that babbles count as quiet in the end.
    if (link->activity != UINT8_MAX)
        link->activity++;
    if (link->error)
        return;
    if (link->heard < link->send_count || link->frame == SWAN_FRAME_HEADERS)
        link->error = take_echo(link, byte, damaged);
    else if (damaged || link->heard == link->field_count)
        link->error = SWAN_BAD_FIELD;
    else
        link->error = take_reply(link, byte);
}

enum swan_error swan_link_outcome(const struct swan_link *link)
{
    if (link->error)
        return link->error;
    if (link->heard < link->send_count)
        return link->activity ? SWAN_BAD_ECHO : SWAN_NO_ECHO;
    if (link->heard >= link->field_count)
        return SWAN_OK;
    return link->heard == link->send_count ? SWAN_NO_REPLY : SWAN_SHORT_REPLY;
}
