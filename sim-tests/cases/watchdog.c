// A fan that is hung on purpose, with and without a bootloader in the way.
#include <sim_avr.h>
#include <string.h>

#include "parts/fan.h"
#include "support/bootloaders.h"
#include "support/modbus.h"

enum { BY_WATCHDOG = 0x08, RPM = 1500 };

typedef struct {
    text image, bootloader;
} setup;

static void await_image(void)
{
    for (sim_time limit = rig->now + SECONDS(4); chip_is_in_bootloader(board->chip); run(MS(10)))
        assert_true(rig->now < limit);
    run(MS(100));
}

static void start_fan(setup fan)
{
    modbus_power_up(fan.image);
    set("fan.tau=0.2");
    if (fan.bootloader)
        assert_true(chip_load_bootloader(board->chip, fan.bootloader));
    await_image();
    assert_int_equal(get(R_PAST_CAUSES) & WATCHDOG, 0);
    command_fan(MODE_RPM, RPM);
    run(MS(500));
}

// Sends the main loop to where avr-libc ends a program: CLI, and a jump to itself.
static void hang(bool interrupts_off)
{
    const struct image *image = board->chip->image;
    const uint8_t *end = memmem(image->flash, image->flash_size, "\xF8\x94\xFF\xCF", 4);
    assert_non_null(end);
    while (board->chip->state != CHIP_IDLE)
        run(US(10));
    board->chip->avr->pc = (avr_flashaddr_t)(end - image->flash) + (interrupts_off ? 0 : 2);
}

static void expect_resumed(void)
{
    assert_int_equal(get(R_RESET_CAUSE), BY_WATCHDOG);
    assert_int_equal(get(R_PAST_CAUSES), WATCHDOG);
    assert_int_equal(get(R_MODE), MODE_RPM);
    assert_int_equal(get(R_TARGET), RPM);
    run(SECONDS(6));
    expect_near(board->fan->rpm, RPM, RPM * 0.02);
    expect_near(get(R_RPM), RPM, RPM * 0.02);
}

TEST(a_hung_fan_comes_back_to_its_command_and_says_why)
{
    EACH(setup, fan, {"nano/fan-modbus", NULL}, {"nano/fan-modbus", OLD_BOOTLOADER},
         {"nano/fan-modbus", OPTIBOOT}, {"mega/fan-modbus", MEGA_BOOTLOADER},
         {"m324pa/fan-modbus", NULL}) {
        start_fan(fan);
        // Twice, since the first time-out disarms the interrupt.
        for (uint8_t round = 0; round < 2; round++) {
            hang(false);
            run(MS(250));
            expect_violation(MS(10), "watchdog");
            run(MS(100));
        }
        expect_resumed();
    }
}

// Each byte that the Mega's bootloader hears begins its wait again, so it must hear none.
TEST(a_mega_gets_through_its_bootloader_on_a_bus_that_is_polled)
{
    modbus_power_up("mega/fan-modbus");
    assert_true(chip_load_bootloader(board->chip, MEGA_BOOTLOADER));
    while (!*modbus_raw(with_crc("81 03 00 00 00 01")))
        assert_true(rig->now < SECONDS(4));
}

TEST(with_interrupts_off_the_second_time_out_resets_the_chip)
{
    start_fan((setup){"nano/fan-modbus", NULL});
    hang(true);
    run(MS(500));
    expect_violation(MS(20), "watchdog reset");
    run(MS(100));
    expect_resumed();
}

TEST(a_crash_that_takes_the_command_with_it_leaves_the_fail_safe_duty)
{
    start_fan((setup){"m324pa/fan-modbus", NULL});
    put(R_FAIL_SAFE_DUTY, 8000);
    await_saved();
    hang(true);
    run(MS(10));
    memset(board->chip->data + 0x100, 0, board->chip->image->ram_end - 0x100);
    expect_violation(MS(300), "watchdog reset");
    run(SECONDS(1));
    expect_near(board->fan->duty, 0.8, 0.01);
}

TEST(optiboot_survives_that_reset_but_hides_its_cause)
{
    start_fan((setup){"nano/fan-modbus", OPTIBOOT});
    hang(true);
    expect_violation(MS(520), "watchdog reset");
    run(MS(100));
    assert_int_equal(get(R_RESET_CAUSE), 0);
    assert_int_equal(get(R_MODE), MODE_RPM);
}

// The case that no firmware can prevent, and the cure that docs/flashing.md gives.
TEST(the_old_bootloader_loops_after_that_reset_until_the_power_is_cut)
{
    start_fan((setup){"nano/fan-modbus", OLD_BOOTLOADER});
    hang(true);
    expect_violation(SECONDS(1), "watchdog reset");
    assert_true(board->chip->watchdog_resets > 25);
    assert_true(net("pwm")->level && net("drv_power")->level);
    set("chip.power=0");
    set("chip.power=1");
    await_image();
    assert_int_equal(get(R_MODE), MODE_STOP);
}
