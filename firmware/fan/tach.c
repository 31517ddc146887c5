#include "firmware/fan/tach.h"

#include <string.h>

#include "hal/capture.h"
#include "hal/clock.h"

// A level counts once it has lasted this long: half a pulse at 60,000 rpm is 250 us.
#define SETTLE_CYCLES US_TO_CYCLES(100)

// Turns are timed in ticks of 16 to 32 us, so that 16 bits span the slowest.
#define TICK_CYCLES (F_CPU > 16000000 ? 512 : 256)
// A reading spans this long at least, so that 50 us of jitter is under a thousandth of it.
#define WINDOW_TICKS (64 * CYCLES_PER_MS / TICK_CYCLES)

enum { CHECK_MS = 8, STILL_CHECKS = 256 / CHECK_MS, STOPPED_CHECKS = 976 / CHECK_MS };

static struct {
    bool running;
    bool raw_level, level, in_burst;
    uint16_t burst_start, last_edge; // on Timer1
    uint8_t checks_since_edge, checks_since_turn;
    bool timing, timed;
    uint8_t pulses, turns;
    uint16_t window_start;
    struct tach_reading reading;
} tach;

void tach_start(void)
{
    tach_stop();
    if (TACH_PULL_UP)
        pin_make_input(PIN_TACH, true);
    tach.level = tach.raw_level = capture_start(true);
    tach.running = true;
}

OUT_OF_LINE void tach_stop(void)
{
    capture_stop();
    memset(&tach, 0, sizeof tach);
}

static void count_pulse(uint8_t pulses_per_turn)
{
    if (tach.timing && ++tach.pulses < pulses_per_turn)
        return;
    tach.pulses = tach.checks_since_turn = 0;
    uint16_t at = (uint16_t)(clock_widen(tach.burst_start) / TICK_CYCLES);
    if (tach.timing) {
        uint16_t ticks = at - tach.window_start;
        if (++tach.turns < UINT8_MAX && ticks < WINDOW_TICKS)
            return;
        uint32_t quarter_rpm = F_CPU * 60 / (TICK_CYCLES / 4) * tach.turns / ticks;
        uint32_t rpm = (quarter_rpm + 2) / 4;
        tach.reading.rpm = rpm >> 16 ? UINT16_MAX : (uint16_t)rpm;
        tach.reading.quarters = (int8_t)((uint8_t)(quarter_rpm + 2) % 4 - 2);
        tach.timed = true;
    }
    tach.timing = true;
    tach.window_start = at;
    tach.turns = 0;
}

// Edges close together are one burst: an edge and its bounces, or a spike that comes to nothing.
static void settle_burst(uint16_t now, uint8_t pulses_per_turn)
{
    if (!tach.in_burst || (uint16_t)(now - tach.last_edge) < SETTLE_CYCLES)
        return;
    tach.in_burst = false;
    if (tach.raw_level == tach.level)
        return;
    tach.level = tach.raw_level;
    tach.checks_since_edge = 0;
    tach.reading.still = false;
    if (!tach.level)
        count_pulse(pulses_per_turn);
}

static void take_edges(uint8_t pulses_per_turn)
{
    for (;;) {
        // If no edge is queued after this, the wire has been quiet until now.
        uint16_t at = clock_count();
        bool is_edge = capture_take(&at);
        settle_burst(at, pulses_per_turn);
        if (!is_edge)
            return;
        if (!tach.in_burst)
            tach.burst_start = at;
        tach.in_burst = true;
        tach.last_edge = at;
        tach.raw_level = !tach.raw_level;
    }
}

void tach_poll(uint8_t pulses_per_turn)
{
    static uint8_t checked_ms;
    bool due = clock_every(&checked_ms, CHECK_MS);
    if (!tach.running)
        return;
    if (tach.in_burst || !capture_is_empty())
        take_edges(pulses_per_turn);
    if (!due)
        return;
    if (++tach.checks_since_edge == STILL_CHECKS)
        tach.reading.still = true;
    if (++tach.checks_since_turn == STOPPED_CHECKS) {
        tach.timing = false;
        tach.reading.rpm = 0;
    }
}

const struct tach_reading *tach_read(void)
{
    tach.reading.fresh = tach.timed;
    tach.timed = false;
    return &tach.reading;
}

uint16_t tach_rpm(void)
{
    return tach.reading.rpm;
}

bool tach_is_still(void)
{
    return tach.reading.still;
}
