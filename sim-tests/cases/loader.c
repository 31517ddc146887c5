// fanwire's loader on the real images: how it starts them, and what it takes and refuses.
#include <sim_avr.h>
#include <string.h>

#include "support/console.h"
#include "support/lin.h"
#include "support/loaders.h"
#include "support/modbus.h"

enum { POWER_ON = 1, RESET_PIN = 2, WATCHDOG_RESET = 8, ROOM_ON_A_NANO = 30464 };

static double ms_until_the_image_runs(double most_ms)
{
    sim_time start = rig->now;
    do
        run(US(100));
    while (chip_is_in_bootloader(unit->chip) && rig->now < start + MS(most_ms));
    return IN_MS(rig->now - start);
}

static void keep_the_bus_busy(double seconds)
{
    while (modbus.request_end < rig->now + SECONDS(seconds))
        modbus_queue(with_crc("81 41 00 30 20"));
}

static void expect_full_speed(void)
{
    const struct trace *pwm = trace_new(unit->pwm);
    run(MS(20));
    assert_true(trace_duty(pwm, rig->now - MS(20), rig->now) == 1);
    assert_true(unit != board || net("drv_power")->drives[DRIVE_HIGH]); // and not only pulled up
}

TEST(a_whole_image_starts_within_10_ms_on_a_busy_bus_and_learns_the_cause)
{
    EACH(text, name, "nano", "m324pa", "mega") {
        unit_power_up(name, "modbus");
        unit_set_power(false);
        keep_the_bus_busy(0.2);
        run(MS(5));
        unit_set_power(true);
        expect_between(ms_until_the_image_runs(20), 0, 10);
        run(MS(300));
        assert_int_equal(get(R_RESET_CAUSE), POWER_ON);
        assert_int_equal(get(R_HAS_LOADER), 1);
    }
}

TEST(after_a_watchdog_reset_the_fan_goes_on_with_its_command)
{
    unit_power_up("nano", "modbus");
    command_fan(MODE_RPM, 1800);
    run(MS(100));
    // The image hangs with its interrupts off: rjmp to itself.
    avr_t *avr = board->chip->avr;
    uint8_t kept[2];
    while (board->chip->state != CHIP_RUNNING)
        run(US(7));
    uint8_t *code = avr->flash + avr->pc;
    memcpy(kept, code, 2);
    memcpy(code, "\xFF\xCF", 2);
    avr->sreg[S_I] = 0;
    while (!board->chip->watchdog_resets)
        rig_run(rig, US(100));
    memcpy(code, kept, 2);
    expect_violation(0, "watchdog reset");
    expect_between(ms_until_the_image_runs(20), 0, 10);
    run(SECONDS(1));
    assert_int_equal(get(R_RESET_CAUSE), WATCHDOG_RESET);
    assert_int_equal(get(R_SET_RPM), 1800);
}

TEST(after_the_reset_pin_it_waits_for_avrdude_but_not_for_a_master)
{
    unit_power_up("nano", "modbus");
    chip_press_reset(board->chip);
    expect_between(ms_until_the_image_runs(2000), 900, 1100);
    run(MS(100));
    assert_int_equal(get(R_RESET_CAUSE), RESET_PIN);

    chip_press_reset(board->chip);
    keep_the_bus_busy(3);
    expect_between(ms_until_the_image_runs(2000), 0, 10);
}

TEST(an_image_that_clears_no_flags_does_not_lock_avrdude_out)
{
    unit_power_up("nano", "modbus");
    unit_set_power(false);
    memcpy(board->chip->avr->flash, "\0\0\xFF\xCF", 4); // nop, and rjmp to itself
    unit_set_power(true);
    expect_between(ms_until_the_image_runs(20), 0, 10);
    chip_press_reset(board->chip);
    expect_between(ms_until_the_image_runs(2000), 900, 1100);
}

TEST(it_waits_out_an_adapters_pause_and_ignores_a_wrong_parity)
{
    unit_power_up("nano", "modbus");
    unit_enter_loader();
    struct bytes greeting = hex(with_crc("81 41 00 00 00"));
    sender_bytes(modbus.sender, &modbus.format, greeting.data, 3);
    run(MS(20));
    expect_contains(modbus_raw(hex_text(greeting.data + 3, greeting.count - 3)), "81 41 00");
    modbus.format.parity = PARITY_ODD;
    assert_string_equal(modbus_raw(hex_text(greeting.data, greeting.count)), "");
}

TEST(an_update_keeps_the_settings_and_the_serial_number)
{
    typedef struct {
        text board_name, bus;
    } row;
    SAMPLED(row, on, {"nano", "modbus"}, {"nano", "lin"}, {"mega", "modbus"}, {"m324pa", "lin"},
            {"mega", "lin"}, {"m324pa", "modbus"}) {
        unit_power_up(on.board_name, on.bus);
        if (unit == board) {
            modbus_hurry(6, 57600);
            unit_port = host_line_port(modbus.address);
        }
        assert_true(unit_takes(R_LEAST_RPM, 777));
        run(SECONDS(1));
        uint16_t serial_low = unit_get(R_SERIAL_LOW);
        struct transfer_image image = unit_whole_image(1);
        unit_enter_loader();
        expect_full_speed();
        assert_null(transfer_run(&unit_port, &image));
        assert_true(unit_holds(&image));
        run(MS(150));
        assert_int_equal(unit_get(R_LEAST_RPM), 777);
        assert_int_equal(unit_get(R_SERIAL_LOW), serial_low);
        assert_int_equal(unit_get(R_PAST_CAUSES) & WATCHDOG, 0);
    }
}

TEST(its_modbus_frames_are_the_manuals)
{
    unit_power_up("nano", "modbus");
    text code = format("%02X %02X", get(R_IMAGE_CODE) >> 8, get(R_IMAGE_CODE) & 0xFF);
    char ours[8];
    strcpy(ours, code);
    assert_string_equal(modbus_ask("41 00"), "C1 01");
    unit_enter_loader();
    assert_string_equal(modbus_ask("03 00 00 00 01"), "83 06");
    typedef struct {
        text request, result;
    } row;
    EACH(row, exchange, {"41 00", "00"}, {"41", "01"}, {"41 07 00 00", "01"}, {"41 03 12 34", "04"},
         {"41 01 @ 77 01", "03"}, {"41 01 @ 00 00", "01"}, {"41 01 @", "01"},
         {"41 01 00 00 01 00", "02"}, {"41 01 @ 01 00", "00"}, {"41 02 00 00 11", "01"},
         {"41 03 12 34", "05"}) {
        text at = strchr(exchange.request, '@');
        text request = at ? format("41 01 %s%s", ours, at + 1) : exchange.request;
        assert_string_equal(modbus_ask(request), format("41 %s %s", exchange.result, ours));
    }
    EACH(text, not_ours, "82 41 00", "00 41 00", "81 C1 01")
        assert_string_equal(modbus_raw(with_crc(not_ours)), "");
    assert_string_equal(modbus_raw("81 41 00 00 00"), "");
}

TEST(its_lin_frames_are_the_manuals)
{
    unit_power_up("nano", "lin");
    uint16_t code = unit_get(R_IMAGE_CODE);
    unit_enter_loader();
    assert_string_equal(ask("lin diag 1 %s", with_crc("BA 00")),
                        format("01 04 fa 00 %02x %02x ff ff\nok\n", code >> 8, code & 0xFF));
    expect_error("lin diag 1 ba 00 00 00", "no response");
    const struct trace *lin = probe("lin");
    expect_error("lin id 1", "the node refuses");
    expect_contains(heard(lin, 0, NEVER, 19200), "7D 01 03 7F B2 21 FF FF FF");
}

TEST(it_ignores_a_lin_frame_whose_checksum_is_wrong)
{
    unit_power_up("nano", "lin");
    unit_enter_loader();
    EACH(uint8_t, damage, 0x01, 0x80, 0) {
        text frame = format("01 04 %s FF FF", with_crc("BA 00"));
        uint8_t classic = lin_host_checksum(0, hex(frame).data, 8);
        lin_send_raw(0x3C, format("%s %02X", frame, classic ^ damage));
        expect_contains(ask("lin read 0x3d"), damage ? "no response" : "01 04 fa 00");
    }
}

// The loader sets only what it uses, and an image counts on the values that a reset leaves.
TEST(an_image_leaves_no_timer_set_up_behind_it)
{
    enum { TCCR0A = 0x44, TCCR1A = 0x80, TCCR2A = 0xB0, TIMSK0 = 0x6E, TIMSK1, TIMSK2 };
    unit_power_up("nano", "modbus");
    command_fan(MODE_DUTY, 4000);
    run(MS(500));
    unit_enter_loader();
    EACH(uint8_t, address, TCCR0A, TCCR1A, TCCR2A, TIMSK0, TIMSK1, TIMSK2)
        assert_int_equal(board->chip->avr->data[address], 0);
}

TEST(a_wrong_image_is_refused_with_nothing_erased_and_the_old_one_runs_again)
{
    EACH(text, bus, LOADER_BUSES) {
        unit_power_up("nano", bus);
        struct transfer_image old = unit_image(20224, 0), other = old, large = old;
        other.code ^= 1;
        large.length = ROOM_ON_A_NANO + 256;
        unit_enter_loader();
        expect_contains(transfer_run(&unit_port, &other), "for another board");
        expect_contains(transfer_run(&unit_port, &large), "too big");
        assert_true(unit_holds(&old));
        expect_between(ms_until_the_image_runs(6000), 3500, 4500);
        run(MS(150));
        assert_int_equal(unit_get(R_HAS_LOADER), 1);
    }
}

TEST(no_block_reaches_the_loader_or_its_mark)
{
    unit_power_up("nano", "modbus");
    modbus_hurry(7, 117647);
    await_saved();
    uint16_t code = get(R_IMAGE_CODE);
    static uint8_t before[0x8000 - ROOM_ON_A_NANO];
    unit_enter_loader();
    expect_contains(modbus_ask(format("41 01 %02X %02X 77 00", code >> 8, code & 0xFF)), "41 00");
    memcpy(before, board->chip->avr->flash + ROOM_ON_A_NANO, sizeof before);
    EACH(uint16_t, address, 0x7700, 0x7780, 0x7800, 0x7F80, 0x8000, 0xF800, 0xFF80, 0x76C0,
         0x7680) {
        text request = format("41 02 %02X %02X %s", address >> 8, address & 0xFF,
                              hex_text((uint8_t[128]){0}, 128));
        expect_contains(modbus_ask(request), address == 0x7680 ? "41 00" : "41 01");
    }
    assert_memory_equal(before, board->chip->avr->flash + ROOM_ON_A_NANO, sizeof before);
}

TEST(the_lock_holds_until_the_factory_pin_is_used)
{
    unit_power_up("nano", "modbus");
    put(R_UPDATE_LOCK, 1);
    put(R_FACTORY_RESET, 4321);
    await_saved();
    run(MS(100));
    power_cycle();
    assert_false(unit_takes(R_UPDATE_LOCK, 0));
    assert_false(unit_takes(R_UPDATE, 4321));
    assert_int_equal(get(R_UPDATE_LOCK), 1);

    set("factory=0");
    run(SECONDS(6));
    set("factory=1");
    await_saved();
    run(MS(100));
    power_cycle();
    unit_enter_loader();
}

TEST(an_image_with_no_loader_or_another_buss_stays_where_it_is)
{
    EACH(text, loader, NULL, "build/nano/loader-lin.hex") {
        modbus_power_up("nano/fan-modbus");
        if (loader)
            assert_true(chip_load_bootloader(board->chip, loader));
        power_cycle();
        assert_int_equal(get(R_HAS_LOADER), 0);
        assert_string_equal(modbus_ask("06 00 71 10 E1"), "86 03");
    }
}

TEST(a_chip_with_no_image_waits_at_the_factory_address)
{
    unit_power_up("nano", "modbus");
    struct transfer_image image = unit_image(512, 0);
    unit_set_power(false);
    memset(board->chip->avr->flash, 0xFF, ROOM_ON_A_NANO);
    unit_set_power(true);
    run(SECONDS(5));
    expect_full_speed();
    uint16_t code = 0;
    assert_true(transfer_greet(&unit_port, &code));
    assert_int_equal(code, image.code);
}

TEST(a_lin_chip_with_no_image_waits_at_the_factory_address_too)
{
    unit_power_up("nano", "lin");
    unit_set_power(false);
    memset(unit->chip->avr->flash, 0xFF, ROOM_ON_A_NANO);
    unit_set_power(true);
    run(MS(50));
    assert_true(transfer_greet(&unit_port, &(uint16_t){0}));
}

TEST(a_drivers_glitch_before_a_greeting_does_no_harm)
{
    unit_power_up("nano", "modbus");
    unit_enter_loader();
    EACH(text, glitch, "00", "FF")
        expect_contains(modbus_raw(format("%s %s", glitch, with_crc("81 41 00"))), "81 41 00 ");
}

static text ask_as_avrdude(struct sender *adapter, const struct trace *tx, text request)
{
    const struct serial_format line = {57600, PARITY_NONE, 1};
    struct bytes bytes = hex(request);
    sim_time from = rig->now;
    sender_bytes(adapter, &line, bytes.data, bytes.count);
    run(MS(30));
    return heard(tx, from, NEVER, line.baud);
}

// The commands are those of Atmel's AVR061, and an address counts in words.
TEST(avrdude_can_read_the_signature_and_the_flash_but_not_the_eeprom)
{
    unit_power_up("nano", "modbus");
    struct sender *adapter = sender_new(net("rx"), "a USB adapter");
    const struct trace *tx = probe("tx");
    chip_press_reset(board->chip);
    run(MS(5));
    assert_string_equal(ask_as_avrdude(adapter, tx, "30 20"), "14 10");
    assert_string_equal(ask_as_avrdude(adapter, tx, "75 20"), "14 1E 95 0F 10");
    assert_string_equal(ask_as_avrdude(adapter, tx, "55 40 02 20"), "14 10");
    assert_string_equal(ask_as_avrdude(adapter, tx, "74 00 80 46 20"),
                        format("14 %s 10", hex_text(board->chip->image->flash + 0x480, 128)));
    assert_string_equal(ask_as_avrdude(adapter, tx, "74 00 80 45 20"), "");
}

TEST(avrdude_is_told_that_a_page_of_the_loader_was_not_written)
{
    unit_power_up("nano", "modbus");
    struct sender *adapter = sender_new(net("rx"), "a USB adapter");
    const struct trace *tx = probe("tx");
    uint8_t *page = board->chip->avr->flash + 0x7800, before[128];
    memcpy(before, page, sizeof before);
    chip_press_reset(board->chip);
    run(MS(5));
    assert_string_equal(ask_as_avrdude(adapter, tx, "30 20"), "14 10");
    assert_string_equal(ask_as_avrdude(adapter, tx, "55 00 3C 20"), "14 10");
    sim_time from = rig->now;
    ask_as_avrdude(adapter, tx, format("64 00 80 46 %s 20", hex_text((uint8_t[128]){0}, 128)));
    run(MS(30));
    assert_string_equal(heard(tx, from, NEVER, 57600), "14 11");
    assert_memory_equal(before, page, sizeof before);
}
