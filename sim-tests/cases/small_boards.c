// nano-usb and m88pa, which have a fan and little else.
#include "support/board_file.h"
#include "support/master.h"
#include "support/modbus.h"

typedef struct {
    enum bus bus;
    text board;
} small_fan;

// The LIN fan comes last, since a later compiler may leave it out.
// clang-format off
#define M88PA {MODBUS, "m88pa"}, {LIN, "m88pa"}
#define SMALL_FANS {MODBUS, "nano-usb"}, M88PA
// clang-format on

TEST(each_holds_a_speed_and_misses_nothing_that_its_board_lacks)
{
    EACH(small_fan, fan, SMALL_FANS) {
        master_power_up(fan.bus, fan.board);
        set("fan.tau=0.5");
        EACH(uint16_t, rpm, 2400, 1050) {
            master_command(MODE_RPM, rpm);
            master_poll(6);
            master_expect_speed(rpm, 1);
        }
        assert_int_equal(master_get(R_CAUSES), 0);
        master_expect_no_fault_so_far();
    }
}

TEST(m88pa_says_when_a_fan_will_not_start_and_rests_it)
{
    EACH(small_fan, fan, M88PA) {
        master_power_up(fan.bus, fan.board);
        set("fan.blocked=1");
        master_command(MODE_RPM, 1500);
        double patience_s = master_get(R_START_MS) / 1000.0;
        master_poll(patience_s - 0.3);
        assert_int_equal(master_get(R_CAUSES), 0);
        master_poll(1.2);
        assert_int_equal(master_get(R_CAUSES), WILL_NOT_START);
        assert_int_equal(master_get(R_DUTY), 0);
    }
}

TEST(clearing_faults_neither_hides_nor_hurries_a_blocked_rotor_on_m88pa)
{
    EACH(small_fan, fan, M88PA) {
        master_power_up(fan.bus, fan.board);
        set("fan.blocked=1");
        master_command(MODE_RPM, 1500);
        master_poll(master_get(R_START_MS) / 1000.0 + 0.4);
        master_put(R_CLEAR_FAULTS, 1);
        run(MS(100));
        assert_int_equal(master_get(R_CAUSES), WILL_NOT_START);
        assert_int_equal(master_get(R_DUTY), 0);
    }
}

TEST(each_reports_a_blocked_rotor_and_starts_it_again)
{
    EACH(small_fan, fan, SMALL_FANS) {
        master_power_up(fan.bus, fan.board);
        set("fan.tau=0.2");
        master_command(MODE_RPM, 1500);
        master_poll(3);
        set("fan.blocked=1");
        master_poll(2);
        assert_int_equal(master_status().faults, 0x0004);
        set("fan.blocked=0");
        master_poll(6);
        assert_true(board->fan->rpm > 500 && master_status().faults == 0x0004); // not yet for 6 s
        master_poll(8);
        master_expect_speed(1500, 0.5);
        assert_int_equal(master_status().faults, 0);
    }
}

TEST(each_fails_safe_when_its_master_falls_silent)
{
    EACH(small_fan, fan, SMALL_FANS) {
        master_power_up(fan.bus, fan.board);
        master_put(R_BUS_TIMEOUT, 1000);
        master_put(R_FAIL_SAFE_DUTY, 8000);
        master_command(MODE_DUTY, 3000);
        master_poll(2);
        expect_near(sent_duty(), 30, 0.5);
        run(SECONDS(4.2));
        expect_near(sent_duty(), 80, 0.5);
    }
}

TEST(m88pa_keeps_its_modbus_address_and_refuses_a_change_to_a_frozen_setting)
{
    modbus_power_up("m88pa/fan-modbus");
    put(R_MODBUS_ADDRESS, 17);
    modbus.address = 17;
    await_saved();
    power_cycle();
    assert_int_equal(get(R_KICK_DUTY), 2000);
    put(R_KICK_DUTY, 2000);
    assert_string_equal(modbus_ask("06 00 CF 0B B8"), "86 03");
    // A mode that needs a part that is not there.
    assert_string_equal(modbus_ask("06 00 64 00 03"), "86 03");
}

TEST(a_small_chip_with_room_for_lins_node_services_keeps_the_address_that_it_was_assigned)
{
    master_use(LIN, build_for_board("services",
                                    "BOARD_CHIP atmega88pa; BOARD_CLOCK_HZ 8000000;"
                                    "PIN_PWM PIN(D, 3); WITH_LIN_NODE_SERVICES 1",
                                    "fan-lin"));
    EACH(text, request, "01 06 B0 FF 7F FF FF 22", "22 01 B6 FF FF FF FF FF")
        expect_contains(lin_diagnose(request), " 01 F");
    run(SECONDS(1));
    cut_power(0.1);
    assert_string_equal(lin_diagnose("22 06 B2 00 FF 7F FF FF"), "22 06 F2 FE 7F 01 00 00");
}

TEST(m88pa_takes_its_lin_address_by_register_alone_and_sleeps)
{
    master_power_up(LIN, "m88pa");
    assert_string_equal(lin_diagnose("01 06 B0 FF 7F FF FF 22"), "01 03 7F B0 11 FF FF FF");
    master_put(R_LIN_NAD, 0x22);
    master_await_saved();
    cut_power(0.1);
    assert_string_equal(lin_diagnose("22 03 22 00 F2 FF FF FF"), "22 05 62 00 F2 00 22 FF");
    lin_send_sleep();
    run(MS(200));
    assert_true(lin_is_asleep());
}

TEST(nano_usb_has_a_serial_number_the_diagnostics_and_longwells_registers)
{
    modbus_power_up("nano-usb/fan-modbus");
    assert_int_equal(get(R_SERIAL_HIGH), 0x0D00);
    assert_string_equal(modbus_ask("08 00 00 12 34"), "08 00 00 12 34");
    assert_int_equal(get(0xD10A), 129);
}

TEST(m88pa_has_ram_for_its_stack)
{
    EACH(small_fan, fan, M88PA) {
        master_power_up(fan.bus, fan.board);
        expect_between(board->chip->image->ram_end - 0x100, 1, 1024 - 256);
    }
}

TEST(every_build_has_each_block_whole_and_takes_its_controls_back)
{
    EACH(text, name, "nano", "m168pa", "m88pa") {
        master_power_up(MODBUS, name);
        assert_int_equal(hex(modbus_ask("03 00 00 00 1B")).count, 2 + 2 * 27);
        assert_string_equal(modbus_ask("10 00 72 00 03 06 00 02 0F A0 00 3C"), "10 00 72 00 03");
        text block = modbus_ask("03 00 64 00 11");
        assert_string_equal(modbus_ask(format("10 00 64 00 11 %s", block + 3)), "10 00 64 00 11");
        assert_true(get(R_TARGET) == 4000 && get(R_TIMED_S) == 60);
        if (name[0] == 'n')
            continue;
        EACH(text, request, "06 00 6F 01 00", "06 00 70 00 01", "06 00 71 10 E1", "06 00 6D 00 01")
            assert_string_equal(modbus_ask(request), "86 03");
    }
    assert_string_equal(modbus_ask("06 00 72 00 03"), "86 03"); // m88pa has no curve
}
