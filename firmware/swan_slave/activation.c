#include "firmware/swan_slave/activation.h"

#include "hal/polled_wire.h"
#include "proto/swan/swan.h"

// A header has four edges. Two headers and a start bit hold one whole, wherever they begin.
enum { HEADER_EDGES = 4, LOOK_EDGES = 2 * HEADER_EDGES };

// A stamp is good to 5 cycles, and Gap1 needs the rate to 0.1 %: so up to this many more headers.
enum { MOST_HEADERS = 12, ENOUGH_CYCLES = 5000 };
// Less than this after each header cannot be told from the error of the stamps: one that is
// 5 cycles early both lengthens the last three bits, and shortens the eight that they are held to.
enum { LEAST_IDLE_CYCLES = 7 };

#define SHORTEST_FIELD_CYCLES (F_CPU / SWAN_FASTEST_BAUD * SWAN_FIELD_BITS * 19 / 20)

static bool is_near(uint16_t cycles, uint16_t wanted, uint16_t bit_cycles)
{
    return (uint16_t)(cycles - wanted + bit_cycles / 4) <= bit_cycles / 2;
}

// Low for 7 bits, high for 1, low for 1, high for 2 and any idle time. PWM has but one low time and
// one high time.
static bool is_header(const uint16_t *edges)
{
    uint16_t low = edges[1] - edges[0], high = edges[2] - edges[1];
    uint16_t short_low = edges[3] - edges[2], stop = edges[4] - edges[3];
    uint16_t bit = (uint16_t)(((uint32_t)low + high) / 8);
    return is_near(high, bit, bit) && is_near(short_low, bit, bit) &&
           is_near(stop, 2 * bit + bit / 2, 3 * bit);
}

// In 1/256 cycle. Whole fields give the rate most exactly, unless there is idle time between them.
static uint32_t bit_time(const uint16_t *edges, uint8_t headers)
{
    uint32_t eight_bits = 0, rest = 0;
    for (uint8_t left = headers; left; left--, edges += HEADER_EDGES) {
        eight_bits += (uint16_t)(edges[1] - edges[0]);
        eight_bits += (uint16_t)(edges[2] - edges[1]);
        rest += (uint16_t)(edges[4] - edges[2]);
    }
    bool idles = rest * 8 > eight_bits * 3 + headers * (8ul * LEAST_IDLE_CYCLES);
    return (eight_bits + (idles ? 0 : rest)) * 256 /
           (uint8_t)(headers * (idles ? 8 : SWAN_FIELD_BITS));
}

// The first edge stamped is either of a header's two falls.
static const uint16_t *first_header(const uint16_t *edges)
{
    return (uint16_t)(edges[1] - edges[0]) > (uint16_t)(edges[3] - edges[2]) ? edges : edges + 2;
}

uint32_t activation_measure(void)
{
    uint16_t stamps[(MOST_HEADERS + 1) * HEADER_EDGES];
    if (!wire_stamp_edges(stamps, LOOK_EDGES))
        return 0;
    const uint16_t *edges = first_header(stamps);
    uint32_t field = (uint32_t)(uint16_t)(edges[1] - edges[0]) + (uint16_t)(edges[4] - edges[1]);
    if (!is_header(edges) || field < SHORTEST_FIELD_CYCLES)
        return 0;
    if (field >= ENOUGH_CYCLES)
        return bit_time(edges, 1);

    uint8_t headers = 1;
    uint16_t expected = (uint16_t)field;
    for (; expected < ENOUGH_CYCLES && headers < MOST_HEADERS; headers++)
        expected += (uint16_t)field;
    if (!wire_stamp_edges(stamps, (headers + 1) * HEADER_EDGES))
        return 0;
    edges = first_header(stamps);
    uint16_t span = edges[headers * HEADER_EDGES] - edges[0];
    return is_near(span, expected, expected / 2) ? bit_time(edges, headers) : 0;
}
