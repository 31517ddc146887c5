#include "proto/lin/monitor.h"

enum { CHARACTER_BITS = 10, BREAK_BITS = 10, STOP_BIT = 1 << (CHARACTER_BITS - 1) };

// Longer than any pause inside a frame.
enum { SILENCE_BITS = 140 };

static bool sums_up(const struct lin_sighting *frame, uint8_t sum)
{
    for (uint8_t i = 1; i < frame->count - 1; i++)
        sum = carry_sum_add(sum, frame->bytes[i]);
    return frame->count > 2 && (sum ^ frame->bytes[frame->count - 1]) == CARRY_SUM_GOOD;
}

static enum lin_verdict judge(const struct lin_monitor *monitor)
{
    const struct lin_sighting *frame = &monitor->frame;
    uint8_t pid = frame->bytes[0];
    if (frame->count == 0)
        return LIN_SAW_SYNC_ONLY;
    if (monitor->bad_stop)
        return LIN_SAW_BAD_STOP;
    if (pid != with_parity(pid))
        return LIN_SAW_BAD_PARITY;
    if (frame->count == 1)
        return LIN_SAW_HEADER_ONLY;
    return sums_up(frame, pid) ? LIN_SAW_ENHANCED
           : sums_up(frame, 0) ? LIN_SAW_CLASSIC
                               : LIN_SAW_BAD_CHECKSUM;
}

static void end_frame(struct lin_monitor *monitor)
{
    if (!monitor->in_frame)
        return;
    monitor->frame.verdict = judge(monitor);
    monitor->in_frame = false;
    monitor->bits_left = 0;
    lin_monitor_saw(&monitor->frame);
}

OUT_OF_LINE static void report_lone_break(const struct lin_monitor *monitor, uint32_t at)
{
    struct lin_sighting lone = {at, monitor->frame.bit_ticks, LIN_SAW_BREAK_ONLY, 0, {0}};
    lin_monitor_saw(&lone);
}

static void take_character(struct lin_monitor *monitor)
{
    struct lin_sighting *frame = &monitor->frame;
    bool stop_bit = monitor->bits & STOP_BIT;
    if (!monitor->bits) {
        end_frame(monitor); // a break has begun
        return;
    }
    frame->bytes[frame->count++] = (uint8_t)(monitor->bits >> 1);
    monitor->bad_stop = !stop_bit;
    if (!stop_bit || frame->count == sizeof frame->bytes)
        end_frame(monitor);
}

static void sample_until(struct lin_monitor *monitor, uint32_t now)
{
    while (monitor->bits_left && (int32_t)(now - monitor->sample_at) >= 0) {
        monitor->bits = monitor->bits >> 1 | (monitor->low ? 0 : STOP_BIT);
        monitor->sample_at += monitor->frame.bit_ticks;
        if (--monitor->bits_left == 0)
            take_character(monitor);
    }
}

OUT_OF_LINE static uint16_t known_bit_ticks(const struct lin_monitor *monitor)
{
    return monitor->frame.bit_ticks ? monitor->frame.bit_ticks : monitor->shortest_bit_ticks;
}

// After a drop in rate, a sync field's own bits have looked like breaks: those are not reported.
static void begin_frame(struct lin_monitor *monitor, uint16_t bit_ticks)
{
    end_frame(monitor);
    bool same_rate = bit_ticks / 2 < known_bit_ticks(monitor);
    if (monitor->breaks > 1 && same_rate)
        report_lone_break(monitor, monitor->break_at[1]);
    uint32_t header_ticks = 8ul * monitor->sync.break_ticks + 9ul * bit_ticks;
    monitor->frame.at =
        monitor->breaks && same_rate ? monitor->break_at[0] : monitor->fell_at - header_ticks;
    monitor->frame.bit_ticks = bit_ticks;
    monitor->frame.count = monitor->breaks = 0;
    monitor->in_frame = true;
    monitor->bad_stop = false;
}

void lin_monitor_edge(struct lin_monitor *monitor, uint32_t at)
{
    sample_until(monitor, at);
    monitor->low = !monitor->low;
    monitor->changed_at = at;
    bool maybe_sync = lin_sync_edge(&monitor->sync, !monitor->low, (uint16_t)(at / 8));
    if (!monitor->low) {
        if (at - monitor->fell_at >= (uint32_t)BREAK_BITS * known_bit_ticks(monitor)) {
            monitor->breaks += monitor->breaks < 2;
            monitor->break_at[1] = monitor->break_at[0];
            monitor->break_at[0] = monitor->fell_at;
        }
        return;
    }

    monitor->fell_at = at;
    uint16_t bit_ticks = maybe_sync ? lin_sync_measure(&monitor->sync) : 0;
    if (bit_ticks && bit_ticks >= monitor->shortest_bit_ticks) {
        begin_frame(monitor, bit_ticks);
    } else if (monitor->in_frame && !monitor->bits_left) {
        monitor->bits = 0;
        monitor->bits_left = CHARACTER_BITS;
        monitor->sample_at = at + monitor->frame.bit_ticks / 2;
    }
}

void lin_monitor_idle(struct lin_monitor *monitor, uint32_t now)
{
    sample_until(monitor, now);
    int32_t silence = (int32_t)(now - monitor->changed_at);
    if (monitor->low || silence < (int32_t)SILENCE_BITS * known_bit_ticks(monitor))
        return;
    end_frame(monitor);
    while (monitor->breaks)
        report_lone_break(monitor, monitor->break_at[--monitor->breaks]);
}
