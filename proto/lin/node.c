#include "proto/lin/node.h"

#include <string.h>

enum { FULL_LENGTH = 6, PRODUCT_IDENTIFIER = 0 };

static void finish_reply(const struct lin_node *node, uint8_t *frame, uint8_t count)
{
    frame[LIN_AT_NAD] = node->nad;
    frame[LIN_AT_LENGTH] = 1 + count;
    for (uint8_t at = LIN_AT_PARAMETERS + count; at < LIN_MOST_BYTES; at++)
        frame[at] = LIN_PADDING;
}

void lin_node_answer(const struct lin_node *node, uint8_t *frame, uint8_t count)
{
    frame[LIN_AT_SERVICE] += LIN_POSITIVE;
    finish_reply(node, frame, count);
}

void lin_node_refuse(const struct lin_node *node, uint8_t *frame, enum lin_refusal refusal)
{
    frame[LIN_AT_PARAMETERS] = frame[LIN_AT_SERVICE];
    frame[LIN_AT_PARAMETERS + 1] = refusal;
    frame[LIN_AT_SERVICE] = LIN_NEGATIVE;
    finish_reply(node, frame, 2);
}

static bool fits(const uint8_t *asked, const uint8_t *ours, uint16_t wildcard)
{
    return (asked[0] == (uint8_t)wildcard && asked[1] == wildcard >> 8) ||
           (asked[0] == ours[0] && asked[1] == ours[1]);
}

static bool is_our_product(const struct lin_node *node, const uint8_t *ids)
{
    return fits(ids, node->identity, LIN_ANY_SUPPLIER) &&
           fits(ids + 2, node->identity + 2, LIN_ANY_FUNCTION);
}

// The reply goes out under the address that the request came to.
static enum lin_request assign_nad(struct lin_node *node, uint8_t *frame)
{
    uint8_t nad = frame[LIN_AT_PARAMETERS + 4];
    if (!is_our_product(node, frame + LIN_AT_PARAMETERS) || nad < 1 || nad > LIN_LAST_NAD)
        return LIN_NOT_OURS;
    node->nad = frame[LIN_AT_NAD] == LIN_NAD_ANY ? node->initial_nad : frame[LIN_AT_NAD];
    lin_node_answer(node, frame, 0);
    node->nad = nad;
    return LIN_ANSWERED;
}

static enum lin_request read_by_identifier(const struct lin_node *node, uint8_t *frame)
{
    if (!is_our_product(node, frame + LIN_AT_PARAMETERS + 1))
        return LIN_NOT_OURS;
    if (frame[LIN_AT_PARAMETERS] == PRODUCT_IDENTIFIER) {
        memcpy(frame + LIN_AT_PARAMETERS, node->identity, sizeof node->identity);
        lin_node_answer(node, frame, sizeof node->identity);
    } else {
        lin_node_refuse(node, frame, LIN_NO_SUCH_IDENTIFIER);
    }
    return LIN_ANSWERED;
}

// A request that names a frame we do not have is rejected whole.
static enum lin_request assign_frame_ids(struct lin_node *node, uint8_t *frame)
{
    uint8_t first = frame[LIN_AT_PARAMETERS];
    const uint8_t *pids = frame + LIN_AT_PARAMETERS + 1;
    // From the last down, so that one we do not have comes before any is assigned.
    for (uint8_t i = LIN_PIDS_PER_REQUEST; i--;) {
        if (pids[i] == LIN_KEEP_PID)
            continue;
        if (first + i >= node->mailbox_count)
            return LIN_NOT_OURS;
        node->mailboxes[first + i].pid = pids[i];
    }
    lin_node_answer(node, frame, 0);
    return LIN_ANSWERED;
}

enum lin_request lin_node_serve(struct lin_node *node, uint8_t *frame)
{
    uint8_t nad = frame[LIN_AT_NAD], length = frame[LIN_AT_LENGTH], service = frame[LIN_AT_SERVICE];
    if (nad == LIN_NAD_SLEEP)
        return LIN_SLEEP;
    bool is_ours = nad == node->nad || nad == LIN_NAD_ANY ||
                   (nad == node->initial_nad && service == LIN_ASSIGN_NAD);
    if (!is_ours || length < 1 || length > FULL_LENGTH)
        return LIN_NOT_OURS;

    if (service == LIN_SAVE_CONFIGURATION && length == 1) {
        lin_node_answer(node, frame, 0);
        return LIN_SAVE;
    }
    if (service == LIN_ASSIGN_NAD && length == FULL_LENGTH)
        return assign_nad(node, frame);
    if (service == LIN_READ_BY_IDENTIFIER && length == FULL_LENGTH)
        return read_by_identifier(node, frame);
    if (LIN_IS_WHOLE && service == LIN_ASSIGN_FRAME_IDS && length == FULL_LENGTH)
        return assign_frame_ids(node, frame);
    return LIN_UNKNOWN;
}
