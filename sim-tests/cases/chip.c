// The rig's chip against the ATmega328P datasheet, wherever stock simavr differs from it.
#include "parts/serial.h"
#include "probes/probes.h"
#include "support/bench.h"

#define CYCLES(n) ((n)*NS(62.5))

static const struct serial_format even_9615 = {16e6 / 16 / 104, PARITY_EVEN, 1};

static void start(enum probe choice)
{
    power_up_bare("probes/probes", "nano");
    board->chip->data[PROBE_CHOICE_ADDRESS] = choice;
}

static uint16_t result(uint8_t index)
{
    const uint8_t *at = board->chip->data + PROBE_RESULTS_ADDRESS + 2 * index;
    return at[0] | at[1] << 8;
}

static double pulse_cycles(const struct trace *trace, sim_time from)
{
    sim_time rise = trace_next(trace, from, true);
    return cycles_in(trace_next(trace, rise, false) - rise);
}

TEST(usart_owns_txd_and_an_8n2_character_is_11_bits)
{
    start(PROBE_usart_sends);
    const struct trace *txd = probe("PD1");
    run(MS(5));
    struct character sent[3];
    assert_int_equal(trace_characters(txd, 0, even_9615.baud, sent, 3), 2);
    assert_string_equal(heard(txd, 0, NEVER, even_9615.baud), "40 C1");
    assert_int_equal(sent[1].start - sent[0].start, CYCLES(11 * 16 * 104));
}

TEST(usart_takes_a_second_byte_at_once_but_no_third)
{
    start(PROBE_usart_sends);
    run(MS(1));
    assert_int_not_equal(result(0), 0);
    assert_int_equal(result(1), 0);
}

TEST(usart_starts_on_its_free_running_bit_clock)
{
    start(PROBE_usart_pauses);
    const struct trace *txd = probe("PD1");
    run(MS(5));
    struct character sent[2];
    assert_int_equal(trace_characters(txd, 0, even_9615.baud, sent, 2), 2);
    assert_in_range(cycles_in(sent[1].start - sent[0].start), 19 * 1664, 20 * 1664);
    assert_int_equal(trace_grid_error(txd, sent[0].start, NEVER, CYCLES(1664)), 0);
}

TEST(usart_double_speed_with_even_parity)
{
    start(PROBE_usart_double_speed);
    const struct trace *txd = probe("PD1");
    run(MS(1));
    struct character sent[2];
    assert_int_equal(trace_characters(txd, 0, 400000, sent, 2), 2);
    assert_true(sent[0].value == 0x01 && sent[0].ninth_bit);
    assert_true(sent[1].value == 0x03 && !sent[1].ninth_bit);
    assert_int_equal(sent[1].start - sent[0].start, CYCLES(11 * 40));
}

static struct sender *start_receiver(void)
{
    start(PROBE_usart_receives);
    run(US(100));
    return sender_new(net("PD0"), "the test");
}

TEST(usart_holds_two_bytes_and_the_shift_register)
{
    sender_bytes(start_receiver(), &even_9615, hex("11 22 33").data, 3);
    run(MS(11));
    assert_true(result(0) == 3 && result(1) == 0x11 && result(2) == 0x22 && result(3) == 0x33);
}

// The datasheet's limit for 8 data bits and parity. The next start bit then begins before the stop
// bit's third vote.
TEST(usart_takes_bytes_back_to_back_that_come_3_9_percent_fast)
{
    struct serial_format fast = {even_9615.baud * 1.039, PARITY_EVEN, 1};
    sender_bytes(start_receiver(), &fast, hex("55 A3 7E").data, 3);
    run(MS(11));
    assert_true(result(0) == 3 && result(1) == 0x55 && result(2) == 0xA3 && result(3) == 0x7E);
}

TEST(usart_overruns_at_the_fourth_byte)
{
    sender_bytes(start_receiver(), &even_9615, hex("11 22 33 44").data, 4);
    run(MS(11));
    assert_true(result(0) == 3 && result(2) == 0x22);
    assert_int_equal(result(3), 0x0844);
}

TEST(usart_flags_parity_and_framing_errors)
{
    struct sender *sender = start_receiver();
    sender_bytes(sender, &(struct serial_format){even_9615.baud, PARITY_ODD, 1}, hex("11").data, 1);
    sender_hold(sender, false, serial_bits(&even_9615, 30));
    run(MS(11));
    assert_true(result(0) == 2 && result(1) == 0x0411 && result(2) == 0x1000);
}

// A low pulse in the middle of bit 0 of 0xFF, after one too short for a start bit.
TEST(usart_votes_on_three_samples)
{
    EACH(uint8_t, samples_low, 1, 3) {
        struct sender *sender = start_receiver();
        sim_time sample = serial_bits(&even_9615, 1) / 16;
        sender_hold(sender, false, 5 * sample);
        sender_hold(sender, true, 20 * sample);
        sender_hold(sender, false, 16 * sample);
        sender_hold(sender, true, 7.5 * sample);
        sender_hold(sender, false, samples_low * sample);
        run(MS(11));
        assert_int_equal(result(0), 1);
        assert_int_equal(result(1) & 0xFF, samples_low == 1 ? 0xFF : 0xFE);
    }
}

TEST(writing_one_clears_that_timer_flag_alone)
{
    start(PROBE_timer_flags);
    run(MS(6));
    assert_true(result(0) == 0x07 && result(1) == 0x05 && result(2) == 0x04);
}

TEST(writing_one_clears_pin_change_and_external_flags)
{
    start(PROBE_pin_flags);
    run(MS(1));
    assert_true(result(0) == 0x0401 && result(1) == 0);
}

TEST(set_on_match_stays_high_through_overflow_and_a_new_compare_value)
{
    start(PROBE_set_on_match);
    run(US(30));
    const struct trace *pin = probe("PB1");
    run(MS(20));
    assert_int_equal(pin->count, 1);
    assert_true(net("PB1")->level);
}

TEST(forcing_a_match_moves_the_pin_and_sets_no_flag)
{
    start(PROBE_force_match);
    run(MS(1));
    assert_true(result(0) == 0 && result(1) != 0 && result(2) == 0);
}

// The new value is written just after a pulse has ended.
static void expect_duty_change_at_next_period(enum probe choice, text pin_name)
{
    start(choice);
    const struct trace *pin = probe(pin_name);
    run(MS(1));
    sim_time rise = trace_next(pin, US(150), true);
    assert_int_equal(pulse_cycles(pin, rise), 160);
    assert_int_equal(trace_next(pin, rise + 1, true) - rise, CYCLES(640));
    assert_int_equal(pulse_cycles(pin, rise + 1), 480);
}

TEST(timer1_mode_14_takes_a_new_duty_at_the_next_period)
{
    expect_duty_change_at_next_period(PROBE_timer1_fast_pwm, "PB1");
}

TEST(timer2_mode_7_takes_a_new_duty_without_a_stray_pulse)
{
    expect_duty_change_at_next_period(PROBE_timer2_fast_pwm, "PD3");
}

TEST(timer2_mode_5_is_phase_correct_pwm)
{
    start(PROBE_timer2_phase_correct);
    const struct trace *pin = probe("PD3");
    run(MS(1));
    sim_time rise = trace_next(pin, US(300), true);
    assert_int_equal(trace_next(pin, rise + 1, true) - rise, CYCLES(2 * 79 * 8));
    assert_int_equal(pulse_cycles(pin, rise), 2 * 19 * 8);
}

TEST(input_capture_stamps_edges_and_cancels_noise)
{
    start(PROBE_input_capture);
    struct sender *sender = sender_new(net("PB0"), "the test");
    sender_hold(sender, true, US(100));
    EACH(uint8_t, low_cycles, 10, 3, 10) {
        sender_hold(sender, false, CYCLES(low_cycles));
        sender_hold(sender, true, CYCLES(1000 - low_cycles));
    }
    run(MS(1));
    assert_int_equal(result(1) - result(0), 2000);
}

TEST(an_empty_interrupt_takes_11_cycles_and_4_more_from_sleep)
{
    start(PROBE_interrupt_time);
    run(MS(1));
    assert_int_equal(result(1) - result(0), 11);
    assert_int_equal(result(2), 5001 + 11 + 4); // the flag is set one timer clock after the match
}

TEST(an_eeprom_write_needs_its_sequence_and_3_4_ms)
{
    start(PROBE_eeprom_time);
    const struct trace *busy = probe("PB0");
    run(MS(5));
    size_t size;
    assert_int_equal(result(0), 0);
    expect_near(pulse_cycles(busy, 0) / 16000, 3.4, 0.01);
    assert_int_equal(eeprom_bytes(board->chip, &size)[5], 0x5A);
    assert_int_equal(eeprom_write_count(board->chip), 1);
}

TEST(power_down_stops_the_timers_until_a_pin_changes)
{
    start(PROBE_power_down);
    run(MS(20));
    const struct trace *awake = probe("PB0");
    assert_false(net("PB0")->level);
    set("PD0=0");
    run(MS(2));
    expect_between(cycles_in(trace_next(awake, 0, true) - MS(20)), 16384, 16384 + 30);
    expect_between(result(0), 1, 10);
}

TEST(the_adc_takes_25_clocks_and_then_13)
{
    start(PROBE_adc_time);
    board->chip->adc_volts[2] = 1.25;
    run(MS(1));
    expect_between(result(0) / 128.0, 25, 26.1);
    expect_between(result(1) / 128.0, 13, 14.1);
    assert_int_equal(result(2), 256);
}

TEST(the_watchdog_resets_the_chip_and_then_stays_on_at_16_ms)
{
    start(PROBE_watchdog_bite);
    run(MS(63));
    expect_violation(MS(2), "watchdog reset");
    run(MS(14));
    expect_violation(MS(2), "watchdog reset");
}

TEST(a_skip_passes_over_one_adiw_and_no_more)
{
    start(PROBE_skip_over_adiw);
    run(MS(1));
    assert_int_equal(result(0), 2);
}

TEST(a_clock_error_stretches_every_edge)
{
    start(PROBE_timer2_phase_correct);
    set("chip.clock_error=-20@1ms");
    const struct trace *pin = probe("PD3");
    run(MS(2));
    sim_time rise = trace_next(pin, MS(1.5), true);
    expect_near(IN_US(trace_next(pin, rise + 1, true) - rise), 79 / 0.8, 0.001);
}

TEST(two_outputs_fighting_is_a_violation)
{
    start(PROBE_drive_high);
    set("PB0=0");
    expect_violation(MS(1), "PB0: chip pin PB0 drives it high while --set drives it low");
}

TEST(what_is_not_modelled_stops_the_run)
{
    start(PROBE_use_spi);
    expect_violation(MS(1), "the I/O register at 0x4c is not modelled");
    assert_true(rig->stopped);
}

TEST(a_crash_stops_the_run_and_names_its_kind)
{
    start(PROBE_unhandled_interrupt);
    expect_violation(MS(1), "jumped to the reset vector");
    start(PROBE_stray_write);
    expect_violation(MS(1), "outside its RAM");
}

TEST(an_arduino_sketch_runs_right)
{
    const struct serial_format serial = {115200, PARITY_NONE, 1};
    power_up_bare("probes/sketch", "nano");
    const struct trace *tx = probe("PD1"), *led = probe("PB5");
    const struct trace *pin5 = probe("PD5"), *pin9 = probe("PB1"), *pin3 = probe("PD3");
    run(MS(10));
    sender_bytes(sender_new(net("PD0"), "the test"), &serial, (const uint8_t *)"HAL", 3);
    run(SECONDS(1.1));

    assert_string_equal(heard(tx, 0, NEVER, serial.baud), "68 65 6C 6C 6F 0D 0A 49 42 4D");
    expect_near(IN_MS(trace_next(led, MS(950), false)), 1000, 1.1);
    expect_near(trace_duty(pin5, MS(10), MS(10 + 1024)), 65 / 256.0, 1e-6);
    expect_near(trace_duty(pin9, MS(10), MS(10 + 1020)), 128 / 255.0, 1e-6);
    expect_near(trace_duty(pin3, MS(10), MS(10 + 1020)), 192 / 255.0, 1e-6);
    assert_int_equal(trace_count(pin9, MS(10), MS(10 + 1020)), 2 * 500); // 490 Hz
}
