// fan-swan as a SWAN slave, under an ideal master and under the bridge.
#include <math.h>
#include <string.h>

#include "parts/fan.h"
#include "parts/serial.h"
#include "support/console.h"
#include "support/modbus.h"
#include "support/registers.h"
#include "support/shell.h"

#define FANS "nano/fan-swan", "m324pa/fan-swan"
#define RATES 2400, 9600, 19200, 115200, 230400, 300000, 400000

static struct serial_format swan = {0, PARITY_NONE, 2};
static struct sender *master;
static const struct trace *fg;
static sim_time burst_lead; // before the 1 ms mark
static double gap_error_bits;

static void send_bytes(const uint8_t *bytes, size_t count)
{
    sender_bytes(master, &swan, bytes, count);
}

static void send(text fields)
{
    struct bytes bytes = hex(fields);
    send_bytes(bytes.data, bytes.count);
}

static void pause_bits(double bits)
{
    sender_hold(master, true, serial_bits(&swan, bits));
}

static void settle(void)
{
    run_until(sender_done_at(master) + serial_bits(&swan, 50) + MS(3));
}

static void put_on_bench(text image, text wire)
{
    power_up(image);
    set("tsl=%d", wire[5] == 'p');
    master = sender_new(net(wire), "the test");
    fg = probe("host_fg");
    burst_lead = 0;
    gap_error_bits = 0.1;
}

// The note's equation 3.
static uint32_t least_headers(double baud)
{
    return (uint32_t)ceil(baud * 3 / 19250) + 9;
}

static void cycle_power(double baud)
{
    set("chip.power=0");
    run(MS(10));
    set("chip.power=1");
    swan.baud = baud;
}

// Powers the fan afresh. The first of the least number of headers begins right at the 1 ms mark.
static void activate(double baud, double percent_off)
{
    cycle_power(baud * (1 + percent_off / 100));
    sender_hold(master, true, MS(1) - burst_lead);
    for (sim_time lead = 0; lead < burst_lead; lead += serial_bits(&swan, 11))
        send("40");
    for (uint32_t i = 1; i < least_headers(baud); i++)
        send("40"); // the frame that follows brings the last
}

static uint8_t add_with_carry(uint8_t sum, uint8_t byte)
{
    return (uint8_t)((sum + byte) % 256 + (sum + byte) / 256);
}

// Returns the sum that the first checksum goes on from.
static uint8_t send_head(uint8_t direction, uint16_t address, uint8_t count)
{
    uint8_t n = count - 1, p0 = __builtin_parity(n & 0x17), p1 = !__builtin_parity(n & 0x3A);
    uint8_t head[] = {0x40, direction, (uint8_t)address, address >> 8, n | p0 << 6 | p1 << 7},
            sum = 0;
    send_bytes(head, sizeof head);
    for (size_t i = 1; i < sizeof head; i++)
        sum = add_with_carry(sum, head[i]);
    return sum;
}

// `bad_block` counts from 1.
static void send_write(uint16_t address, struct bytes bytes, uint8_t bad_block)
{
    uint8_t sum = send_head(0xC1, address, (uint8_t)bytes.count);
    for (size_t i = 1; i <= bytes.count; i++) {
        send_bytes(bytes.data + i - 1, 1);
        sum = add_with_carry(sum, bytes.data[i - 1]);
        if (i % 8 && i < bytes.count)
            continue;
        send_bytes(&(uint8_t){(uint8_t)~sum ^ ((i + 7) / 8 == bad_block)}, 1);
        sum = 0;
    }
    settle();
}

static void write_hex(uint16_t address, text pairs)
{
    send_write(address, hex(pairs), 0);
}

// Checks each checksum and gap on the way. Returns "" for silence.
static text read_hex(uint16_t address, uint8_t count)
{
    uint8_t sum = send_head(0x80, address, count), data[64];
    size_t fields = count + (count + 7) / 8, taken = 0;
    sim_time end = sender_done_at(master);
    run_until(end + serial_bits(&swan, 23.0 * fields + 30) + MS(1));
    struct character found[80];
    size_t heard_fields = trace_characters(fg, end, swan.baud, found, COUNT_OF(found));
    if (!heard_fields)
        return "";
    assert_int_equal(heard_fields, fields);
    for (size_t i = 0; i < fields; i++) {
        double gap = IN_SECONDS(found[i].start + serial_bits(&swan, 1) - end) * swan.baud - 1;
        expect_near(gap, !i ? 11.5 : i % 9 ? 0 : 11, gap_error_bits);
        end = found[i].start + serial_bits(&swan, 11);
        if (i % 9 == 8 || i == fields - 1) {
            assert_int_equal(found[i].value, (uint8_t)~sum);
            sum = 0;
        } else {
            sum = add_with_carry(sum, data[taken++] = found[i].value);
        }
    }
    return hex_text(data, count);
}

static struct bytes random_bytes(size_t count)
{
    struct bytes bytes = {count, {0}};
    for (size_t i = 0; i < count; i++)
        bytes.data[i] = (uint8_t)random_between(0, 255);
    return bytes;
}

static void start_at(double baud)
{
    put_on_bench("nano/fan-swan", "host_fg");
    activate(baud, 0);
}

static void wait_until_saved(void)
{
    for (uint8_t tries = 0; read_hex(2 * R_SAVING, 1)[1] != '0'; tries++) {
        assert_true(tries < 10);
        run(MS(70));
    }
}

TEST(takes_the_notes_example_as_printed)
{
    start_at(19200);
    send("40 C1 05 10 C1 B9 2C 81 40 80 05 10 C1");
    sim_time end = sender_done_at(master);
    run(MS(40));
    assert_string_equal(heard(fg, end, NEVER, swan.baud), "B9 2C C2");
}

// As on a wire whose pull-up is weak: each rise comes `late` bits after its time.
static void send_with_slow_rises(text fields, double late)
{
    struct bytes bytes = hex(fields);
    for (size_t i = 0; i < bytes.count; i++) {
        bool was_high = true;
        for (uint16_t bits = 0x600 | bytes.data[i] << 1; bits; was_high = bits & 1, bits >>= 1) {
            sender_hold(master, was_high && bits & 1, serial_bits(&swan, late));
            sender_hold(master, bits & 1, serial_bits(&swan, 1 - late));
        }
    }
}

TEST(it_samples_each_bit_near_its_middle)
{
    EACH(double, baud, 2400, 19200, 115200) {
        start_at(baud);
        send("40");
        send_with_slow_rises("C1 05 10 C1 B9 2C 81", 0.35);
        settle();
        assert_string_equal(read_hex(0x1005, 2), "B9 2C");
    }
}

TEST(locks_on_the_least_headers_and_moves_64_bytes_at_every_rate)
{
    EACH(text, image, FANS)
        EACH(text, wire, "host_fg", "host_pwm") {
            put_on_bench(image, wire);
            EACH(double, baud, RATES)
                EACH(double, off, -1.5, 0, 1.5) {
                    for (uint32_t round = 0; round < rounds(1, 20); round++) {
                        struct bytes bytes = random_bytes(64);
                        activate(baud, off + round * (off > 0 ? -0.037 : 0.037));
                        send_write(0x1000, bytes, 0);
                        expect_bytes(bytes.data, 64, read_hex(0x1000, 64));
                    }
                }
        }
}

TEST(at_a_slower_clock_it_reaches_a_fortieth_of_that_clock)
{
    leave_to_soak();
    for (uint32_t round = 0; round < 3; round++) {
        uint32_t clock_hz = 8000000 + 2000000 * round;
        shell_ok("make F_CPU=%u OUT=%s %s", clock_hz, scratch_path("slow"),
                 scratch_path("slow/fan-swan.elf"));
        EACH(text, wire, "host_fg", "host_pwm") {
            put_on_bench("scratch/fan_swan/slow/fan-swan", wire);
            EACH(double, off, -1.5, 0, 1.5) {
                struct bytes bytes = random_bytes(64);
                activate(clock_hz / 40.0, off);
                send_write(0x1000, bytes, 0);
                expect_bytes(bytes.data, 64, read_hex(0x1000, 64));
            }
        }
    }
}

TEST(locks_on_wherever_in_a_header_it_starts_to_look)
{
    EACH(text, wire, "host_fg", "host_pwm")
        EACH(double, off, -1.5, 1.5) {
            put_on_bench("nano/fan-swan", wire);
            for (burst_lead = US(900); burst_lead < US(928); burst_lead += NS(rounds(330, 20))) {
                activate(400000, off);
                assert_string_equal(read_hex(0x1000, 1), "00");
            }
        }
}

TEST(is_ready_in_time_with_every_eeprom_slot_in_use)
{
    start_at(400000);
    for (uint8_t i = 1; i <= 9; i++) {
        write_hex(2 * R_RETRIES, format("%02x 00", i));
        write_hex(0x103F, format("%02x", i));
        wait_until_saved();
        EACH(double, baud, 400000, 57600, 115200, 230400) {
            activate(baud, 1.5);
            assert_string_equal(read_hex(2 * R_RETRIES, 2), format("%02X 00", i));
            assert_string_equal(read_hex(0x103F, 1), format("%02X", i));
        }
    }
}

TEST(figure_15_keeps_the_first_block_and_drops_the_rest)
{
    EACH(double, baud, 9600, 400000) {
        start_at(baud);
        send_write(0x1000, hex("01 02 03 04 05 06 07 08 09 0a 0b 0c 0d 0e 0f 10 11 40 c1"), 2);
        assert_string_equal(read_hex(0x1000, 19),
                            "01 02 03 04 05 06 07 08 00 00 00 00 00 00 00 00 00 00 00");
    }
}

TEST(a_value_split_over_two_blocks_is_taken_whole_or_not_at_all)
{
    start_at(115200);
    write_hex(2 * R_LEAST_RPM, "2c 01 b8 0b 64 00 02 00 e8 03");
    send_write(2 * R_LEAST_RPM + 1, hex("02 b8 0b 64 00 02 00 11 02"), 2);
    assert_string_equal(read_hex(2 * R_LEAST_RPM, 10), "2C 02 B8 0B 64 00 02 00 E8 03");
    write_hex(2 * R_LEAST_RPM + 1, "02 b8 0b 64 00 02 00 11 02");
    assert_string_equal(read_hex(2 * R_RAMP_UP, 2), "11 02");
}

TEST(a_value_out_of_range_or_read_only_reads_back_unchanged)
{
    start_at(115200);
    write_hex(2 * R_PULSES_PER_TURN, "00 00");
    write_hex(2 * R_RPM, "34 12");
    assert_string_equal(read_hex(2 * R_PULSES_PER_TURN, 2), "02 00");
    assert_string_equal(read_hex(2 * R_RPM, 2), "00 00");
    EACH(uint16_t, meaningless_here, R_CLEAR_FAULTS, R_SWAN_COMMAND) {
        write_hex(2 * meaningless_here, "01 00");
        assert_string_equal(read_hex(2 * meaningless_here, 2), "00 00");
    }
}

TEST(a_parity_error_gets_silence_and_the_next_frame_is_served)
{
    start_at(19200);
    EACH(text, frame, "40 00 05 10 C1", "40 80 05 10 41", "40 81 05 10 C1") {
        send(frame);
        sim_time end = sender_done_at(master);
        settle();
        assert_int_equal(trace_count(fg, end, NEVER), 0);
        assert_string_equal(read_hex(0x1005, 1), "00");
    }
}

// A pause between fields, and whether the frame lives through it.
static void expect_after_pause(text before, double bits, text after, bool served)
{
    send(before);
    pause_bits(bits);
    send(after);
    sim_time end = sender_done_at(master);
    settle();
    assert_int_equal(trace_count(fg, end, NEVER) > 0, served);
}

TEST(power_on_standby_allows_9_percent_of_a_field_before_r_w)
{
    EACH(double, baud, 9600, 115200)
        EACH(double, percent, 8, 11) {
            start_at(baud);
            expect_after_pause("40", 11 * percent / 100, "80 05 10 C1", percent < 9);
            run(MS(10));
            assert_string_equal(read_hex(0x1005, 1), "00");
        }
}

TEST(a_later_frame_may_have_no_more_than_jitter_before_r_w)
{
    EACH(double, baud, 9600, 115200)
        EACH(double, bits, 0.2, 0.8) {
            start_at(baud);
            assert_string_equal(read_hex(0x1005, 1), "00");
            expect_after_pause("40", bits, "80 05 10 C1", bits < 0.5);
        }
}

TEST(a_frame_times_out_after_three_fields)
{
    EACH(double, baud, 2400, 230400)
        EACH(double, bits, 33, 34) {
            start_at(baud);
            expect_after_pause("40 80 05", bits, "10 C1", bits == 33);
        }
}

TEST(the_motor_is_off_throughout)
{
    start_at(19200);
    write_hex(2 * R_MODE, "02 00 e8 03");
    run(SECONDS(1));
    assert_true(board->fan->rpm < 1);
    assert_false(net("drv_power")->level);
}

static void play_pwm(double hz, double duty, sim_time duration)
{
    for (sim_time end = rig->now + duration; rig->now < end; run_until(sender_done_at(master))) {
        sender_hold(master, false, SECONDS((1 - duty) / hz));
        sender_hold(master, true, SECONDS(duty / hz));
    }
}

// 3/11 is a header's own duty.
TEST(pwm_is_never_taken_for_headers)
{
    EACH(double, hz, 100, 218, 1000, 1745, 25000, 36363, 100000) {
        EACH(double, duty, 0, 0.01, 1.0 / 8, 2.0 / 9, 3.0 / 11, 0.5, 2.0 / 3, 0.99, 1) {
            put_on_bench("nano/fan-swan", "host_pwm");
            play_pwm(hz, duty, MS(70));
            assert_true(net("drv_power")->level);
        }
    }
}

TEST(without_headers_it_is_a_four_wire_fan)
{
    EACH(text, image, FANS) {
        put_on_bench(image, "host_pwm");
        play_pwm(2000, 0.5, SECONDS(8));
        double half = board->fan->rpm;
        expect_near(trace_count(fg, rig->now - SECONDS(1), NEVER), half / 60 * 4, 3);
        play_pwm(2000, 1, SECONDS(6));
        expect_between(half / board->fan->rpm, 0.4, 0.65);
    }
}

// The simulated key is the input's voltage before the 3:1 divider, so 6.6 is a host of 3.3 V.
TEST(a_pc_headers_pwm_is_timed_whatever_its_voltage)
{
    typedef struct {
        text image;
        double hz, volts;
    } host;
    EACH(host, pc, {"nano/fan-swan", 25000, 6.6}, {"nano/fan-swan", 21000, 15},
         {"m324pa/fan-swan", 28000, 0}, {"mega/fan-swan", 4000, 6.6}) {
        put_on_bench(pc.image, "host_pwm");
        set("input.volts=%g", pc.volts);
        set("fan.tau=0.05");
        struct trace *pwm = probe("pwm");
        play_pwm(pc.hz, 0.5, MS(1500));
        EACH(double, duty, 1, 0.999, 0.97, 0.83, 0.5, 0.2, 0.002, 0) {
            play_pwm(pc.hz, duty, MS(450));
            expect_near(trace_duty(pwm, rig->now - MS(100), rig->now), duty, 0.012);
        }
    }
}

TEST(with_no_host_on_its_pwm_wire_it_runs_at_full_speed)
{
    power_up("nano/fan-swan");
    set("input.volts=0");
    set("fan.tau=0.2");
    run(SECONDS(3));
    expect_near(board->fan->rpm, 3000, 10);
}

TEST(fg_can_signal_a_locked_rotor_instead)
{
    start_at(115200);
    write_hex(2 * R_FG_OUTPUT, "01 00");
    wait_until_saved();
    set("chip.power=0");
    run(MS(10));
    set("chip.power=1");
    run(SECONDS(3));
    assert_true(board->fan->rpm > 500);
    assert_true(trace_duty(fg, rig->now - SECONDS(1), rig->now) == 0);
    set("fan.blocked=1");
    run(SECONDS(3));
    assert_true(net("host_fg")->level);
}

TEST(the_bridge_configures_it_on_one_wire_and_on_two)
{
    EACH(text, wires, "", " dual")
        EACH(text, bridge, BRIDGES) {
            console_power_up(bridge);
            attach("build/nano/fan-swan.elf");
            expect_ok("swan open %d%s", bridge[0] == 'n' ? 38400 : 400000, wires);
            expect_ok("swan write 0x1005 b9 2c");
            expect_ok("swan write %d 90 01", 2 * R_LEAST_RPM);
            expect_ok("swan run 100");
            expect_ok("wait 3000");
            assert_true(node(1)->fan->rpm > 1000);
            expect_ok("swan open 19200%s", wires);
            assert_string_equal(ask("swan read 0x1005 2"), "b9 2c\nok\n");
            assert_string_equal(ask("swan read %d 2", 2 * R_LEAST_RPM), "90 01\nok\n");
        }
}

TEST(just_enough_headers_from_a_tenth_of_a_millisecond_do_after_any_number_of_saves)
{
    start_at(400000);
    for (uint8_t saves = 0; saves <= 8; saves++) {
        EACH(double, baud, 115200, 250000, 400000) {
            cycle_power(baud);
            sender_hold(master, true, US(100));
            for (uint32_t i = 1; i < least_headers(baud); i++)
                send("40");
            assert_string_equal(read_hex(2 * R_RAMP_UP, 1), format("%02X", saves));
        }
        write_hex(2 * R_RAMP_UP, format("%02x 00", saves + 1));
        write_hex(0x1000, format("%02x", saves));
        wait_until_saved();
    }
}

TEST(a_stored_value_out_of_range_is_replaced_with_or_without_a_burst)
{
    // No pulses in a turn, in a record as docs/settings.md lays it out.
    struct bytes record = hex(with_crc("00 11 0A 02 00 BC 02 56 08 00 00 00 00"));
    size_t size;
    put_on_bench("nano/fan-swan", "host_pwm");
    memcpy(eeprom_bytes(board->chip, &size), record.data, record.count);
    activate(400000, 0);
    read_hex(0, 1);
    run(MS(10));
    assert_string_equal(read_hex(2 * R_LEAST_RPM, 8), "BC 02 56 08 00 00 02 00");

    cycle_power(0);
    set("fan.tau=0.2");
    play_pwm(2000, 1, SECONDS(6));
    expect_near(board->fan->rpm, 3000, 10);
    assert_false(net("fault")->level);
}

TEST(the_headers_of_the_burst_may_have_idle_time_between_them)
{
    put_on_bench("nano/fan-swan", "host_fg");
    EACH(double, baud, RATES)
        EACH(double, idle_bits, 0.1, 0.3, 0.6, 0.9, -1 /* each at random */) {
            struct bytes bytes = random_bytes(16);
            // Only eight bits at a time can be measured, and the stamps' errors do not cancel.
            gap_error_bits = baud > 115200 ? 0.3 : 0.1;
            cycle_power(baud);
            sender_hold(master, true, MS(1));
            for (uint32_t i = 1; i < least_headers(baud); i++) {
                send("40");
                pause_bits(idle_bits < 0 ? random_between(30, 90) / 100.0 : idle_bits);
            }
            send_write(0x1000, bytes, 0);
            expect_bytes(bytes.data, 16, read_hex(0x1000, 16));
        }
}
