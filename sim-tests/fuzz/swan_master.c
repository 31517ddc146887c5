// The SWAN master, against a chip that behaves until the input makes it slip.
#include <string.h>

#include "fuzz/fuzz.h"
#include "proto/swan/master.h"

enum { POLL_MS = 20, MOST_POLLS = 200 };

static struct swan_master master;
static uint8_t chip[SWAN_MOST_BYTES];

// One changed field always shows in a checksum, so a frame gets one fault at most.
static void play_frame(void)
{
    enum { FLIP = 1, DAMAGE, CUT, ADD, FORGET, FAULTS = 8 };
    uint8_t fault = take_byte() % FAULTS, place = take_byte(), wire[UINT8_MAX] = {0}, sent = 0;
    for (int16_t byte; (byte = swan_link_next_byte(&master.link)) != NO_BYTE;)
        wire[sent++] = (uint8_t)byte;
    uint8_t head = 0, end = sent;
    while (head < sent && wire[head] == SWAN_HEADER)
        head++;
    bool reads = wire[head] == 0x80, writes = wire[head] == 0xC1;
    uint8_t count = reads || writes ? (wire[head + 3] & 0x3F) + 1 : 0;
    for (uint8_t i = 0, block = head; i < count && reads; i++) {
        wire[end++] = chip[i];
        if (i % 8 == 7 || i + 1 == count) {
            wire[end] = spec_checksum(0, wire + block, end - block);
            block = ++end;
        }
    }
    for (uint8_t i = 0; i < count && writes && fault != FORGET; i++)
        chip[i] = wire[head + 4 + i + i / 8];

    place %= end;
    wire[place] ^= fault == FLIP ? 1 << take_byte() % 8 : 0;
    end = fault == CUT ? place : end + (fault == ADD);
    for (uint8_t at = master.two_wires ? sent : 0; at < end; at++)
        swan_link_receive(&master.link, wire[at], fault == DAMAGE && at == place);
    if (reads && place >= sent && fault >= FLIP && fault <= ADD)
        REQUIRE(swan_link_outcome(&master.link) != SWAN_OK);
    if (!fault)
        REQUIRE(swan_link_outcome(&master.link) == SWAN_OK);
}

static void run_request(uint16_t *now_ms)
{
    uint8_t request = take_byte() % SWAN_NO_REQUEST, count = take_byte() % SWAN_MOST_BYTES + 1;
    uint8_t first = take_byte(), mood = take_byte();
    for (uint8_t i = 0; i < count; i++)
        *swan_link_data(&master.link, i) = (uint8_t)(first * (i + 1));
    swan_master_begin(&master, request, take_word(), count);
    for (uint16_t polls = 0; swan_master_is_busy(&master); polls++) {
        REQUIRE(polls < MOST_POLLS && swan_master_has_wires(&master));
        struct swan_inputs inputs = { *now_ms += POLL_MS, false, mood > 0xF0, !(mood & 1)};
        enum swan_action action = swan_master_poll(&master, inputs);
        if (action == SWAN_DO_ACTIVATE || action == SWAN_DO_SEND)
            play_frame();
    }
    if (master.error || request == SWAN_ACTIVATE || request == SWAN_RELEASE || request == SWAN_SEND)
        return;
    for (uint8_t i = 0; i < count; i++)
        REQUIRE(chip[i] == (request == SWAN_READ ? *swan_link_data(&master.link, i)
                                                 : (uint8_t)(first * (i + 1))));
}

void fuzz_swan_master(void)
{
    uint16_t now_ms = take_word();
    master = (struct swan_master){.timing = {40, 100, 60}};
    memset(chip, take_byte(), sizeof chip);
    swan_master_init(&master);
    for (bool first = true; input.left; first = false) {
        if (first || take_rarely()) {
            uint32_t baud = SWAN_SLOWEST_BAUD + 6ul * take_word();
            swan_master_configure(&master, baud, take_byte() & 1);
        }
        run_request(&now_ms);
    }
}
