// The window onto the driver chip's registers, through fan-modbus.
#include "parts/swan_driver.h"
#include "support/modbus.h"

static uint16_t swan_command(text block)
{
    assert_string_equal(modbus_ask(format("10 00 67 00 07 0E %s", block)), "10 00 67 00 07");
    uint16_t status;
    while ((status = get(R_SWAN_STATUS)) == 255)
        assert_true(rig->now < SECONDS(60));
    return status;
}

#define WRITE_EXAMPLE "10 05 00 02 B9 2C 00 00 00 00 00 00 00 02"
#define READ_EIGHT "10 04 00 08 00 00 00 00 00 00 00 00 00 01"

static void boot_running_with_driver(text image)
{
    modbus_power_up(image);
    attach("swan-driver");
    command_fan(MODE_RPM, 1500);
    run(SECONDS(3));
}

static void expect_running_again(void)
{
    run(SECONDS(12));
    assert_int_equal(board->swan_driver->mode, SWAN_DRIVER_DRIVING);
    expect_near(board->fan->rpm, 1500, 30);
    assert_int_equal(get(R_PAST_CAUSES), 0);
}

TEST(the_swan_window_names_a_rate_that_the_board_cannot_make)
{
    enum { BAD_RATE = 10 };
    modbus_power_up("nano/fan-modbus");
    put(R_SWAN_BAUD, 1152);
    assert_int_equal(swan_command(READ_EIGHT), BAD_RATE);
}

TEST(the_swan_window_stops_the_fan_reaches_the_driver_and_lets_it_run_again)
{
    EACH(text, image, "nano/fan-modbus", "m324pa/fan-modbus")
        EACH(uint8_t, wires, 1, 2) {
            boot_running_with_driver(image);
            set("tsl=%u", wires - 1);
            put(R_SWAN_WIRES, wires);
            board->swan_driver->registers[0x100B] = 0x77;
            assert_int_equal(swan_command(WRITE_EXAMPLE), 0);
            expect_bytes(board->swan_driver->registers + 0x1005, 2, "B9 2C");
            assert_int_equal(swan_command(READ_EIGHT), 0);
            assert_string_equal(modbus_ask("03 00 69 00 04"), "03 08 00 B9 2C 00 00 00 00 77");
            assert_true(get(R_STATE) == 4 && board->fan->rpm < 100);
            assert_int_equal(board->swan_driver->activations, 1);
            put(R_SWAN_COMMAND, 3);
            expect_running_again();
        }
}

TEST(the_fan_runs_again_if_the_host_goes_away_or_the_chip_is_reset)
{
    boot_running_with_driver("nano/fan-modbus");
    assert_int_equal(swan_command(READ_EIGHT), 0);
    run(SECONDS(5));
    expect_running_again();

    assert_int_equal(swan_command(READ_EIGHT), 0);
    chip_press_reset(board->chip);
    run(MS(60));
    command_fan(MODE_RPM, 1500);
    expect_running_again();
}

TEST(the_window_names_its_errors_and_refuses_changes_while_busy)
{
    boot_running_with_driver("nano/fan-modbus");
    put(R_SWAN_COMMAND, 1);
    assert_string_equal(modbus_ask("06 00 67 12 34"), "86 06");
    run(SECONDS(5));
    typedef struct {
        text key;
        uint16_t error;
    } row;
    EACH(row, fault, {"swan.fault=cut", 5}, {"swan.fault=framing", 6}, {"swan.fault=checksum", 7},
         {"swan.fault=read-only", 8}, {"swan.fault=mute", 4}) {
        set("%s", fault.key);
        assert_int_equal(swan_command(WRITE_EXAMPLE), fault.error);
    }
    put(R_SWAN_BAUD, 4000);
    assert_int_equal(swan_command(READ_EIGHT), 10);

    modbus_power_up("nano/fan-modbus");
    set("fan.tau=0.3");
    set("tsl=1");
    assert_int_equal(swan_command(READ_EIGHT), 2);
    set("fg=0");
    assert_int_equal(swan_command(READ_EIGHT), 1);
}
