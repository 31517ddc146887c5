// The tool behind a faulty adapter, on a board of several fans, where the reply for one fan has
// the form of another's.
#include <string.h>

#include "support/bench_tool.h"
#include "support/faulty_adapter.h"
#include "support/time_bases.h"
#include "support/tool.h"

static bool (*send_honestly)(struct port *port, const uint8_t *frame, size_t length);

static void send_through(bool (*send)(struct port *port, const uint8_t *frame, size_t length))
{
    static struct port_kind kind;
    bench_tool_port = faulty_adapter_open();
    kind = *adapter.port.kind;
    send_honestly = kind.send_frame;
    kind.send_frame = send;
    adapter.port.kind = &kind;
}

static uint16_t first_lost, last_lost;

// Writes to those registers are lost, and an old reply to each comes in its place.
static bool send_but_some_writes(struct port *port, const uint8_t *frame, size_t length)
{
    uint16_t address = (uint16_t)(frame[2] << 8 | frame[3]);
    if (frame[1] != 16 || address < first_lost || address > last_lost)
        return send_honestly(port, frame, length);
    faulty_adapter_inject(hex(with_crc(hex_text(frame, 6))));
    return true;
}

TEST(an_old_acknowledgement_does_not_pass_for_a_write_to_a_further_fan)
{
    bench_tool_start("modbus", USUAL_NANO);
    bench_tool_ok("set retries_2=9");
    send_through(send_but_some_writes);
    first_lost = last_lost = R_FACTORY_RESET;
    expect_refusal(bench_tool("set factory_reset=4321"), 1, "the reset does not show");
    first_lost = in_page(2, 0);
    last_lost = UINT16_MAX;
    expect_refusal(bench_tool("--fan all set retries=5"), 1, "retries_2 was set to 5, but");
    expect_refusal(bench_tool("--fan all speed 900"), 1, "fan 2: mode_2 was set to 1, but");
}

// These stand alone between gaps, so that the reply for one has the form of another's.
TEST(no_mix_of_faults_gives_one_register_of_a_further_fan_for_another)
{
    enum { COMMANDS = 12 };
    uint32_t successes = 0, total = rounds(COMMANDS, 40 * COMMANDS);
    bench_tool_start("modbus", USUAL_NANO);
    bench_tool_ok("set most_current_2=11 current_full_scale_2=22 overheat_action_2=1");
    bench_tool_port = faulty_adapter_open();
    for (uint32_t round = 0; round < total; round++) {
        adapter.faults =
            (struct adapter_faults){.late = 25, .doubled = 25, .foreign = round % 2 * 25};
        struct outcome said = bench_tool(
            "--fan 2 --json get most_current current_full_scale overheat_action trial_duty");
        if (said.status == 0)
            expect_contains(said.output, "{\"most_current\": 11, \"current_full_scale\": 22, "
                                         "\"overheat_action\": 1, \"trial_duty\": 0}\n");
        successes += said.status == 0;
    }
    expect_between(successes, total / 2.0, total);
}

// From the first request to a further page on, each reply comes two requests late.
static struct bytes held[2];
static uint32_t held_requests;

static bool send_with_lag(struct port *port, const uint8_t *frame, size_t length)
{
    if (!held_requests && (frame[2] << 8 | frame[3]) < in_page(2, 0))
        return send_honestly(port, frame, length);
    struct bytes *slot = &held[held_requests++ % 2], late = *slot;
    *slot = hex(modbus_raw(with_crc(hex_text(frame, length))));
    host_line.port.kind->receive(&host_line.port, (uint8_t[256]){0}, 256, 0);
    if (late.count)
        faulty_adapter_inject(late);
    return true;
}

TEST(late_replies_to_one_read_do_not_pass_for_the_next)
{
    bench_tool_start("modbus", USUAL_NANO);
    bench_tool_ok("set most_current_2=11 current_full_scale_2=22");
    send_through(send_with_lag);
    struct outcome said = bench_tool("--fan 2 get most_current current_full_scale");
    assert_true(held_requests >= 4);
    assert_true(said.status == 1 || strstr(said.output, "current_full_scale = 22"));
}

// Copies of both replies to the first read come just ahead of those to the second.
static bool send_with_copies(struct port *port, const uint8_t *frame, size_t length)
{
    static uint8_t copies;
    uint16_t address = (uint16_t)(frame[2] << 8 | frame[3]);
    if (address == in_page(2, R_OVERHEAT_ACTION) && copies++ < 2)
        faulty_adapter_inject(hex(with_crc(format("81 %02X 02 00 0B", frame[1]))));
    return send_honestly(port, frame, length);
}

TEST(copies_of_the_replies_to_one_read_do_not_pass_for_the_next)
{
    bench_tool_start("modbus", USUAL_NANO);
    bench_tool_ok("set most_current_2=11");
    send_through(send_with_copies);
    expect_contains(bench_tool_ok("--fan 2 get most_current overheat_action"),
                    "overheat_action = 0");
}
