// The simulated driver chip is the judge of the SWAN master, so each of its rules is tried here.
#include "parts/swan_driver.h"
#include "support/bench.h"

static const struct serial_format swan = {19200, PARITY_NONE, 2};
static struct sender *master;

static void send(text fields)
{
    struct bytes bytes = hex(fields);
    sender_bytes(master, &swan, bytes.data, bytes.count);
}

static void pause_bits(double bits)
{
    sender_hold(master, true, serial_bits(&swan, bits));
}

// The board's own chip is off, and the test takes its place. Two headers begin before 1 ms.
static void activate(sim_time off_time, sim_time delay, uint8_t headers)
{
    power_up("nano/fan-lin");
    attach("swan-driver");
    set("chip.power=0");
    set("swan.rise_us=0");
    set("drv_power=0");
    master = sender_new(net("fg"), "the test");
    rig_run(rig, off_time);
    set("drv_power=z");
    sender_hold(master, true, delay);
    while (headers--)
        send("40");
}

static void activate_well(void)
{
    activate(MS(100), US(100), 2 + 12);
}

TEST(takes_the_notes_example_and_replies_after_gap1)
{
    activate_well();
    const struct trace *fg = probe("fg");
    send("C1 05 10 C1 B9 2C 81 40 80 05 10 C1");
    sim_time end = sender_done_at(master);
    run(MS(30));
    assert_string_equal(heard(fg, end, NEVER, swan.baud), "B9 2C C2");
    expect_near(IN_SECONDS(trace_next(fg, end, false) - end) * swan.baud, 11.5, 0.01);
}

TEST(reports_one_header_too_few)
{
    activate(MS(100), US(100), 2 + 11);
    send("C1 05 10 C1 B9 2C 81");
    expect_violation(MS(30), "11 headers begun after 1 ms; this rate needs 12");
    assert_int_equal(board->swan_driver->mode, SWAN_DRIVER_DRIVING);
}

TEST(reports_headers_that_start_late)
{
    activate(MS(100), US(1100), 20);
    expect_violation(MS(30), "headers began 1.100 ms after power-on");
}

TEST(reports_too_short_a_power_cycle)
{
    activate(MS(10), US(100), 14);
    expect_violation(MS(10), "off for 10.0 ms");
}

TEST(reports_a_rotor_that_keeps_it_alive_and_a_wire_that_feeds_it)
{
    activate(MS(100), US(100), 0);
    run(SECONDS(2));
    set("drv_power=0");
    run(MS(200));
    set("drv_power=z");
    fan_wires_hold(board->fan_wires, true); // keeps the tach off the wire
    send("40 40 40 40 40 40");
    expect_violation(MS(10), "still feeds it");
    set("drv_power=0");
    set("pwm=1");
    expect_violation(MS(1), "pwm is high");
}

TEST(reports_each_broken_rule_of_a_frame)
{
    typedef struct {
        text before;
        double pause_bits;
        text after, cause;
    } row;
    EACH(row, broken, {"", 1.1, "C1 05 10 C1 B9 2C 81", "9 %"},
         {"C1 05 10 C1 B9 2C 81 40", 0.5, "C1", "gap between the header and R/W"},
         {"C1 05", 33.5, "10", "more than 3 fields"}, {"C1 05 10", 0, "", "more than 3 fields"},
         {"C3", 0, "", "neither 80 nor C1"}, {"C1 05 10 01", 0, "", "parity error"},
         {"C1 05 10 C1 B9 2C 80", 0, "", "checksum error"},
         {"C1 05 10 C1 B9 2C 81 41", 0, "", "other than a header"}) {
        activate_well();
        send(broken.before);
        pause_bits(broken.pause_bits);
        send(broken.after);
        expect_violation(MS(30), broken.cause);
    }
}

TEST(reports_a_missing_stop_bit_a_false_start_and_a_change_of_rate)
{
    typedef struct {
        struct serial_format format;
        text cause;
    } row;
    EACH(row, broken, {{19200, PARITY_NONE, 1}, "second stop bit"},
         {{21000, PARITY_NONE, 2}, "off the bit grid"}, {{400000, PARITY_NONE, 2}, "false start"}) {
        activate_well();
        send("C1");
        sender_bytes(master, &broken.format, hex("05 10").data, 2);
        expect_violation(MS(30), broken.cause);
    }
}
