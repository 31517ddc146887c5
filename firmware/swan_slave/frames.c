#include "firmware/swan_slave/frames.h"

#include "firmware/swan_slave/window.h"
#include "hal/polled_wire.h"
#include "proto/swan/swan.h"

// From one field's start to the next one's, in 1/16 bit.
enum {
    FIELD = 16 * SWAN_FIELD_BITS,
    AFTER_ACTIVATION = FIELD + FIELD * 9 / 100 + 1, // equation 4
    AFTER_HEADER = FIELD + 5,                       // no gap, but for our own jitter
    MOST_IN_FRAME = (1 + SWAN_MOST_GAP_FIELDS) * FIELD + 5,
    WITH_GAP1 = FIELD + 16 * 11 + 8,
    WITH_GAP2 = FIELD + 16 * 11,
};

// Working out the parity would take too long.
#define FOUR(n) WITH_PARITY(n), WITH_PARITY((n) + 1), WITH_PARITY((n) + 2), WITH_PARITY((n) + 3)
#define SIXTEEN(n) FOUR(n), FOUR((n) + 4), FOUR((n) + 8), FOUR((n) + 12)
static const FLASH uint8_t length_fields[] = {SIXTEEN(0), SIXTEEN(16), SIXTEEN(32), SIXTEEN(48)};

static struct {
    uint16_t after_header, after_later_header, in_frame, field, with_gap1, with_gap2;
} ticks;

void frames_start(void)
{
    ticks.after_header = wire_ticks(AFTER_ACTIVATION);
    ticks.after_later_header = wire_ticks(AFTER_HEADER);
    ticks.in_frame = wire_ticks(MOST_IN_FRAME);
    ticks.field = wire_ticks(FIELD);
    ticks.with_gap1 = wire_ticks(WITH_GAP1);
    ticks.with_gap2 = wire_ticks(WITH_GAP2);
}

static void reply(uint16_t address, uint8_t count, uint8_t sum)
{
    uint16_t pause = ticks.with_gap1;
    wire_begin_reply();
    for (uint8_t left_in_block = SWAN_BLOCK_BYTES; count;) {
        uint8_t byte = window_read(address++);
        sum = carry_sum_add(sum, byte);
        wire_put(byte, pause);
        pause = ticks.field;
        if (--count && --left_in_block)
            continue;
        wire_put((uint8_t)~sum, pause);
        pause = ticks.with_gap2;
        left_in_block = SWAN_BLOCK_BYTES;
        sum = 0;
    }
    wire_finish_reply();
}

// Puts back the bytes from `first` up to `end`, which `old` has from the frame's start on.
// A register that the last good block wrote only half of goes back as well.
static void undo(uint16_t start, uint8_t first, uint8_t end, const uint8_t *old)
{
    uint8_t nowhere;
    if (first && (start + first) % 2 && start + first < MAKER_ADDRESS)
        first--;
    for (; first < end; first++)
        *window_place(start + first, &nowhere) = old[first];
}

// Bytes go straight into the window, as there is no time to copy a block. Nothing else runs
// until the frame is over, so a block that fails is undone before anything can see it.
static void take_write(uint16_t start, uint8_t count, uint8_t sum)
{
    static uint8_t old[SWAN_MOST_BYTES];
    uint8_t *saved = old, nowhere = 0, done = 0, good = 0;
    uint16_t address = start;
    int16_t field;
    window_note_write();
    while ((field = wire_get(ticks.in_frame)) >= 0) {
        uint8_t *place = window_place(address++, &nowhere);
        *saved++ = *place;
        *place = (uint8_t)field;
        sum = carry_sum_add(sum, (uint8_t)field);
        if (++done % SWAN_BLOCK_BYTES && done != count)
            continue;
        field = wire_get(ticks.in_frame);
        if (field != (uint8_t)~sum || !wire_stop_is_good())
            break;
        if (done == count)
            return;
        good = done;
        sum = 0;
    }

    uint8_t left = count - done;
    for (left += (left + SWAN_BLOCK_BYTES - 1) / SWAN_BLOCK_BYTES; left && field >= 0; left--)
        field = wire_get(ticks.in_frame); // the rest is data, however much like a header
    undo(start, good, done, old);
}

// Any error leaves us in standby, where only a header counts.
// At 400000 baud and 16 MHz there are 80 cycles between two fields, and none to spare for calls.
__attribute__((flatten)) void wire_woke(void)
{
    if (!wire_catch_0x40())
        return;
    int16_t direction;
    do
        direction = wire_get(ticks.after_header);
    while (direction == SWAN_HEADER);
    ticks.after_header = ticks.after_later_header; // only the activation has the longer gap
    if (direction != SWAN_READ_FIELD && direction != SWAN_WRITE_FIELD)
        return;

    uint8_t head[3], sum = (uint8_t)direction;
    for (uint8_t i = 0; i < sizeof head; i++) {
        int16_t field = wire_get(ticks.in_frame);
        if (field < 0)
            return;
        head[i] = (uint8_t)field;
        sum = carry_sum_add(sum, head[i]);
    }
    uint16_t address = head[0] | (uint16_t)head[1] << 8;
    uint8_t length = head[2], count = (length & 0x3F) + 1;
    if (length != length_fields[length & 0x3F])
        return;
    if (direction == SWAN_WRITE_FIELD)
        take_write(address, count, sum);
    else if (wire_stop_is_good())
        reply(address, count, sum);
}
