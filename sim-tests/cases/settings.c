// Settings in the EEPROM, on the real image.
#include <string.h>

#include "parts/checks.h"
#include "support/master.h"
#include "support/modbus.h"

enum { SLOT_SIZE = 128, SLOTS = 6, EEPROM_SIZE = 1024 };

static uint8_t *eeprom(void)
{
    size_t size;
    return eeprom_bytes(board->chip, &size);
}

static void boot_with(const uint8_t *contents)
{
    modbus_power_up("nano/fan-modbus");
    memcpy(eeprom(), contents, EEPROM_SIZE);
    power_cycle();
}

static void put_limits(uint16_t least, uint16_t most)
{
    modbus_queue(with_crc(format("81 10 00 C9 00 02 04 %02X %02X %02X %02X", least >> 8,
                                 least & 0xFF, most >> 8, most & 0xFF)));
}

static void save_limits(uint16_t least, uint16_t most)
{
    put_limits(least, most);
    modbus_await();
    await_saved();
}

// Writes a record as docs/settings.md lays it out.
static void write_record(uint8_t *slot, uint8_t sequence, text values)
{
    struct bytes data = hex(values);
    memcpy(slot, (uint8_t[]){sequence, 0x11, (uint8_t)data.count}, 3);
    memcpy(slot + 3, data.data, data.count);
    uint16_t crc = modbus_crc_of(slot, 3 + data.count);
    memcpy(slot + 3 + data.count, (uint8_t[]){crc & 0xFF, crc >> 8}, 2);
}

TEST(settings_outlive_the_power_and_setpoints_do_not)
{
    EACH(text, image, "nano/fan-modbus", "m324pa/fan-modbus") {
        modbus_power_up(image);
        save_limits(700, 2134);
        command_fan(MODE_RPM, 1000);
        power_cycle();
        assert_true(get(R_LEAST_RPM) == 700 && get(R_MOST_RPM) == 2134);
        assert_true(get(R_MODE) == 0 && get(R_TARGET) == 0 && get(R_CAUSES) == NO_COMMAND);
    }
}

// Into a blank slot, and then over an old record once the ring has come round.
TEST(a_power_cut_at_every_write_leaves_the_old_settings_or_the_new)
{
    EACH(uint8_t, earlier_saves, 1, SLOTS) {
        uint8_t before[EEPROM_SIZE];
        modbus_power_up("nano/fan-modbus");
        for (uint8_t left = earlier_saves; left; left--)
            save_limits(299 + left, 2999 + left);
        memcpy(before, eeprom(), EEPROM_SIZE);

        bool finished = false;
        uint32_t cuts = 0;
        for (uint32_t write = 1; !finished; write += rounds(5, 1))
            EACH(double, into_write_ms, 1, 3.45) {
                boot_with(before);
                put_limits(0x1234, 0x5678);
                while (eeprom_write_count(board->chip) < write && rig->now < MS(800))
                    run(US(100));
                finished = eeprom_write_count(board->chip) < write;
                run(MS(into_write_ms) - US(50));
                power_cycle();
                text limits = modbus_ask("03 00 C9 00 02");
                if (finished || strcmp(limits, "03 04 01 2C 0B B8") != 0)
                    assert_string_equal(limits, "03 04 12 34 56 78");
                cuts += rounds(5, 1);
            }
        assert_true(cuts >= 2 * (earlier_saves == 1 ? 90 : 8));
    }
}

TEST(a_change_during_a_save_is_not_mixed_into_it)
{
    modbus_power_up("nano/fan-modbus");
    put_limits(100, 1000);
    modbus_await();
    assert_int_equal(get(R_SAVING), 1);
    save_limits(200, 2000);
    power_cycle();
    assert_string_equal(modbus_ask("03 00 C9 00 02"), "03 04 00 C8 07 D0");
}

TEST(saves_go_round_the_slots_and_past_the_wrap_of_their_number)
{
    uint8_t contents[EEPROM_SIZE];
    memset(contents, 0xFF, sizeof contents);
    write_record(contents + 2 * SLOT_SIZE, 251, "02 00");
    boot_with(contents);
    for (uint16_t rpm = 1; rpm <= 8; rpm++) {
        save_limits(rpm, 1000);
        assert_int_equal(eeprom()[(2 + 2 * rpm) % SLOTS * SLOT_SIZE], (251 + rpm) % 255);
        power_cycle();
        assert_int_equal(get(R_LEAST_RPM), rpm);
    }
}

TEST(so_do_saves_with_no_power_cut_between_them)
{
    modbus_power_up("nano/fan-modbus");
    for (uint8_t save = 0; save < 3; save++) {
        save_limits(100 + save, 1000);
        assert_int_equal(eeprom()[save * 2 * SLOT_SIZE], save);
    }
}

TEST(a_value_out_of_range_falls_back_alone_and_is_flagged)
{
    uint8_t contents[EEPROM_SIZE];
    memset(contents, 0xFF, sizeof contents);
    write_record(contents, 0, "02 00 BC 02 56 08 00 00 00 00"); // no pulses in a turn
    boot_with(contents);
    assert_string_equal(modbus_ask("03 00 C9 00 04"), "03 08 02 BC 08 56 00 00 00 02");
    assert_int_equal(get(R_CAUSES), SETTING_REPLACED | NO_COMMAND);
}

TEST(a_flipped_bit_in_the_newest_record_is_a_cause_and_a_blank_eeprom_is_none)
{
    EACH(uint8_t, records, 1, 3) {
        uint8_t contents[EEPROM_SIZE];
        modbus_power_up("nano/fan-modbus");
        assert_int_equal(get(R_CAUSES), NO_COMMAND);
        for (uint8_t save = 1; save <= records; save++)
            save_limits(save, 1000);
        memcpy(contents, eeprom(), EEPROM_SIZE);
        uint8_t *record = contents + (records - 1) * 2 * SLOT_SIZE;
        // Beside older records, a wrong sequence number looks like a save that was cut off.
        for (uint32_t bit = records > 1 ? 8 : 0; bit < (record[2] + 5u) * 8; bit += rounds(29, 1)) {
            record[bit / 8] ^= 1 << bit % 8;
            boot_with(contents);
            record[bit / 8] ^= 1 << bit % 8;
            assert_int_equal(get(R_CAUSES), SETTING_REPLACED | NO_COMMAND);
            assert_int_equal(get(R_LEAST_RPM), records - 1);
        }
        save_limits(9, 1000);
        power_cycle();
        assert_int_equal(get(R_CAUSES), NO_COMMAND);
    }
}

TEST(every_bus_reports_a_flipped_bit_in_the_only_record)
{
    EACH(bus_kind, bus, BUSES) {
        master_power_up(bus, "nano");
        master_put(R_LEAST_RPM, 700);
        master_await_saved();
        eeprom()[random_between(1, 40)] ^= 1 << random_between(0, 7);
        cut_power(0.01);
        assert_int_equal(master_get(R_CAUSES), SETTING_REPLACED | NO_COMMAND);
        assert_int_equal(master_get(R_LEAST_RPM), 0);
        master_put(R_CLEAR_FAULTS, 1);
        master_poll(0.1);
        assert_int_equal(master_get(R_CAUSES), NO_COMMAND);
    }
}

TEST(the_control_block_can_be_written_back_as_it_was_read)
{
    modbus_power_up("nano/fan-modbus");
    save_limits(700, 2134);
    command_fan(MODE_RPM, 1000);
    text block = modbus_ask("03 00 64 00 0B");
    assert_string_equal(modbus_ask(format("10 00 64 00 0B %s", block + 3)), "10 00 64 00 0B");
    assert_string_equal(modbus_ask("03 00 64 00 0B"), block);
    assert_int_equal(get(R_LEAST_RPM), 700);
}

TEST(boots_new_speeds_and_unchanged_settings_write_nothing)
{
    modbus_power_up("nano/fan-modbus");
    run(MS(100));
    for (uint32_t boot = rounds(50, 1000); boot; boot--)
        power_cycle();
    for (uint16_t rpm = 1000; rpm < 1100; rpm++) {
        modbus_ask(format("06 D0 85 %02X %02X", rpm >> 8, rpm & 0xFF));
        put(R_MOST_RPM, 20000);
        run(MS(30));
    }
    // The one more says that the fan is turning.
    assert_int_equal(eeprom_write_count(board->chip), SERIAL_RECORD_WRITES + 1);
}

TEST(a_factory_reset_works_by_register_and_by_pin)
{
    modbus_power_up("nano/fan-modbus");
    EACH(bool, by_pin, false, true) {
        put(R_MODBUS_ADDRESS, 7);
        modbus.address = 7;
        await_saved();
        assert_string_equal(modbus_ask("06 00 6E 00 01"), "86 03");
        set("factory=0");
        run(SECONDS(by_pin ? 2.1 : 1));
        set("factory=z");
        if (!by_pin)
            put(R_FACTORY_RESET, 4321);
        modbus.address = 0x81;
        await_saved();
        power_cycle();
        assert_int_equal(get(R_MODBUS_ADDRESS), 0x81);
    }
}

TEST(saving_reads_1_until_a_factory_reset_or_a_lock_is_stored)
{
    EACH(bus_kind, bus, MODBUS, LIN) {
        master_power_up(bus, "nano");
        master_put(R_MOST_RPM, 1234);
        master_await_saved();
        if (bus == MODBUS)
            modbus_hurry(6, 57600);
        master_await_saved();
        master_put(R_UPDATE_LOCK, 1);
        while (master_get(R_SAVING))
            assert_true(rig->now < SECONDS(3));
        cut_power(0.01);
        assert_int_equal(master_get(R_UPDATE_LOCK), 1);
    }
    master_put(R_FACTORY_RESET, 4321);
    while (master_get(R_SAVING))
        assert_true(rig->now < SECONDS(4));
    cut_power(0.01);
    assert_int_equal(master_get(R_MOST_RPM), 20000);
}
