#include "cli/demo.h"

#include <math.h>
#include <stdio.h>

#include "boards/board.h"
#include "cli/paths.h"
#include "parts/lin_host.h"
#include "parts/swan_driver.h"
#include "rig/trace.h"
#include "rig/vcd_writer.h"

enum { BAUD = 19200, TARGET_RPM = 1500, COMMAND_ID = 0x2A, STATUS_ID = 0x32, SWAN_HEADER = 0x40 };
enum { HEADERS_NEEDED = 12, MOST_FIELDS = 128, POLLS = 3, BLOCKED_FAULT = 0x0004 };

struct demo {
    struct rig *rig;
    struct board *board;
    struct trace *fg, *dev_tx, *power, *lin, *pwm, *relay;
};

// One measured figure beside its limit. A miss fails the demo.
static void check(struct demo *demo, const char *what, const char *measured, const char *limit,
                  bool holds)
{
    printf("    %-34s %-14s %-24s %s\n", what, measured, limit, holds ? "ok" : "MISSED");
    if (!holds)
        rig_violation(demo->rig, "%s is %s; the limit is %s", what, measured, limit);
}

// A frame ends where the wire rests for longer than a read's Gap1.
static void print_swan_frames(const struct character *fields, size_t count)
{
    for (size_t i = 0; i < count;) {
        size_t headers = 0;
        printf("  %7.3f s  ", IN_SECONDS(fields[i].start));
        while (i + headers < count && fields[i + headers].value == SWAN_HEADER)
            headers++;
        i += headers;
        bool writing = i < count && fields[i].value & 1;
        printf("%-6s 40", writing ? "write" : "read");
        if (headers > 1)
            printf(" (x%zu)", headers);
        for (size_t field = 0; i < count && field < 7; field++, i++)
            printf("%s %02X", field == 4 && !writing ? "  ->" : "", fields[i].value);
        putchar('\n');
    }
}

static void tell_swan(struct demo *demo)
{
    struct rig *rig = demo->rig;
    struct character fields[MOST_FIELDS], sent[MOST_FIELDS];
    sim_time on = trace_next(demo->power, 0, true), off = trace_next(demo->power, on, false);
    size_t count = trace_characters(demo->fg, on, BAUD, fields, MOST_FIELDS);
    size_t sent_count = trace_characters(demo->dev_tx, on, BAUD, sent, MOST_FIELDS);
    while (count && fields[count - 1].start >= off)
        count--;
    if (!count || !sent_count) {
        rig_violation(rig, "the image sent nothing over SWAN");
        return;
    }

    printf("SWAN on fg, one wire, %d baud: the driver gets B9 2C at 0x1005\n", BAUD);
    printf("  %7.3f s  driver powered on\n", IN_SECONDS(on));
    print_swan_frames(fields, count);
    printf("  %7.3f s  driver power-cycled into drive mode\n", IN_SECONDS(off));

    size_t headers = 0, late = 0;
    for (; headers < sent_count && sent[headers].value == SWAN_HEADER; headers++)
        late += sent[headers].start >= on + MS(1);
    double bit = trace_bit_time(demo->dev_tx, BAUD, sent, sent_count);
    sim_time start = sent[0].start;
    sim_time error = trace_grid_error(demo->dev_tx, start, start + (headers + 5) * 11 * bit, bit);
    double cycles = (double)error / (double)demo->board->chip->period;
    check(demo, "first header after power-on", rig_format(rig, "%.3f ms", IN_MS(start - on)),
          "at most 1 ms", start - on <= MS(1));
    check(demo, "headers begun after the 1 ms mark", rig_format(rig, "%zu", late), "at least 12",
          late >= HEADERS_NEEDED);
    check(demo, "worst edge off its bit grid", rig_format(rig, "%.2f cycles", cycles),
          "at most 1 CPU cycle", cycles <= 1);
}

static void print_lin_frame(const struct lin_host *host, const char *meaning)
{
    printf("  %7.3f s  %02X", IN_SECONDS(host->header_end), host->pid);
    for (uint8_t i = 0; i < 9; i++)
        printf(i < host->heard_count ? " %02X" : "   ", host->heard[i].value);
    printf("  %s\n", meaning);
}

static uint16_t poll_status(struct demo *demo)
{
    struct lin_host *host = demo->board->lin_host;
    const struct serial_byte *status = host->heard;
    lin_host_header(host, lin_host_pid(STATUS_ID));
    rig_run_until(demo->rig, lin_host_deadline(host, 8));
    if (!lin_host_heard_frame(host))
        rig_violation(demo->rig, "the status frame is missing or damaged");
    uint16_t rpm = (uint16_t)(status[0].value | status[1].value << 8);
    print_lin_frame(host,
                    rig_format(demo->rig, "status: %4u rpm, duty %4.1f %%, %d C, %.2f V", rpm,
                               status[2].value / 2.0, status[3].value - 40, status[6].value / 4.0));
    return rpm;
}

static void check_response(struct demo *demo)
{
    struct rig *rig = demo->rig;
    const struct lin_host *host = demo->board->lin_host;
    struct character bytes[9];
    size_t count = trace_characters(demo->lin, host->header_end, BAUD, bytes, COUNT_OF(bytes));
    if (!count)
        return;
    double space = IN_SECONDS(bytes[0].start - host->header_end) * BAUD;
    double error = (1e12 / trace_bit_time(demo->lin, BAUD, bytes, count) / BAUD - 1) * 100;
    double length = IN_SECONDS(bytes[count - 1].start - host->header_end) * BAUD + 10;
    check(demo, "response after the identifier", rig_format(rig, "%.2f bits", space), "0 to 2 bits",
          space <= 2);
    check(demo, "its rate against the master's", rig_format(rig, "%+.2f %%", error), "within 2 %",
          fabs(error) <= 2);
    check(demo, "its length", rig_format(rig, "%.1f bits", length), "at most 126 bits",
          length <= 126);
}

static void tell_lin(struct demo *demo)
{
    struct rig *rig = demo->rig;
    struct lin_host *host = demo->board->lin_host;
    printf("\nLIN on lin, %d baud: the master asks for %d rpm and polls\n", BAUD, TARGET_RPM);
    lin_host_frame(host, COMMAND_ID, (const uint8_t[]){TARGET_RPM & 0xFF, TARGET_RPM >> 8, 1, 0},
                   4);
    rig_run_until(rig, lin_host_deadline(host, 4));
    print_lin_frame(host, "command: hold 1500 rpm");

    uint16_t reported = 0;
    for (uint8_t poll = 0; poll < POLLS; poll++) {
        rig_run(rig, SECONDS(3));
        reported = poll_status(demo);
    }
    check_response(demo);

    double rpm = demo->board->fan->rpm;
    double khz = (double)trace_count(demo->pwm, rig->now - MS(100), rig->now) / 2 / 100;
    check(demo, "PWM frequency", rig_format(rig, "%.2f kHz", khz), "21 to 28 kHz",
          khz >= 21 && khz <= 28);
    check(demo, "true speed of the rotor", rig_format(rig, "%.0f rpm", rpm), "1500 rpm, within 2 %",
          fabs(rpm / TARGET_RPM - 1) <= 0.02 && fabs(reported - rpm) < 30);
}

static void tell_blocked_rotor(struct demo *demo)
{
    struct rig *rig = demo->rig;
    const struct serial_byte *status = demo->board->lin_host->heard;
    printf("\nAt %.3f s something blocks the rotor\n", IN_SECONDS(rig->now));
    sim_time blocked = rig->now;
    demo->board->fan->blocked = true;
    rig_run(rig, MS(1500));
    poll_status(demo);

    uint16_t faults = (uint16_t)(status[4].value | status[5].value << 8);
    check(demo, "faults in the status frame", rig_format(rig, "0x%04X", faults),
          "0x0004, motor blocked", faults == BLOCKED_FAULT);
    bool closed = trace_level_at(demo->relay, rig->now) && !trace_level_at(demo->relay, blocked);
    sim_time delay = trace_next(demo->relay, blocked, true) - blocked;
    check(demo, "alarm relay closed after",
          closed ? rig_format(rig, "%.2f s", IN_SECONDS(delay)) : "never", "at most 1.5 s",
          closed && delay <= MS(1500));
}

void demo_run(struct rig *rig, const char *vcd_path)
{
    const char *elf = shipped_file(rig, "demo/fan-lin.elf");
    if (!elf) {
        rig_fail(rig, "the demo's image is missing; run make demo, or make install again");
        return;
    }
    struct board *board = board_new(rig, elf, NULL);
    if (!board || !board_attach(board, "swan-driver"))
        return;
    struct vcd_writer *vcd = vcd_record(rig, vcd_path, "lin,rx,tx,fg,pwm,dev_tx,drv_power,fault");
    if (!vcd)
        return;
    struct demo demo = {rig,
                        board,
                        trace_new(board->fg),
                        trace_new(board->dev_tx),
                        trace_new(board->drv_power),
                        trace_new(board->lin),
                        trace_new(board->pwm),
                        trace_new(net_find(rig, "fault"))};

    printf("fan-lin on a simulated %s board. Every figure is measured from pin edges.\n\n",
           board->name);
    rig_run(rig, SECONDS(1));
    tell_swan(&demo);
    tell_lin(&demo);
    tell_blocked_rotor(&demo);
    if (vcd_finish(vcd))
        printf("\nThe waveforms are in %s: open it in GTKWave or PulseView.\n", vcd_path);
}
