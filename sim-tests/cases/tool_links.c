// build/fanwire with other fans than today's Nano, and on links that fail.
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/bootloaders.h"
#include "support/modbus.h"
#include "support/tool.h"

#define RELEASE "38a9131"

// Says whether the reply to the request with this number, from 0, gets through.
typedef bool (*reply_filter)(uint32_t number);

static bool every_reply(uint32_t number)
{
    (void)number;
    return true;
}

static void relay_request(int32_t master, bool passes)
{
    uint8_t request[300];
    ssize_t count = read(master, request, sizeof request);
    modbus_raw(hex_text(request, count > 0 ? (size_t)count : 0));
    if (passes)
        assert_true(write(master, modbus.reply.data, modbus.reply.count) >= 0);
    run(MS(50));
}

// Runs the tool on the RS-485 wire of the board on the bench.
static struct outcome relayed(text command, reply_filter passes)
{
    int32_t master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    assert_true(master >= 0 && grantpt(master) == 0 && unlockpt(master) == 0);
    int32_t slave = open(ptsname(master), O_RDWR | O_NOCTTY | O_CLOEXEC);
    FILE *running = popen(format("build/fanwire --port %s --parity none %s >%s 2>&1; echo $?",
                                 ptsname(master), command, scratch_path("said")),
                          "r");
    assert_non_null(running);
    struct pollfd ready[] = {{master, POLLIN, 0}, {fileno(running), POLLIN, 0}};
    for (uint32_t number = 0; poll(ready, 2, -1) > 0 && !ready[1].revents; number++)
        relay_request(master, passes(number));
    char status[8] = "";
    assert_non_null(fgets(status, sizeof status, running));
    pclose(running);
    close(slave);
    close(master);
    return (struct outcome){atoi(status), shell_ok("cat %s", scratch_path("said"))};
}

#define relayed_ok(command) check_success(relayed(command, every_reply), __FILE__, __LINE__)

TEST(it_sets_and_reads_the_speed_of_a_longwell_fan)
{
    modbus_power_up("nano/bridge");
    attach("longwell");
    relayed_ok("speed 1500");
    run(SECONDS(10));
    set("longwell.fault_code=4");
    text words = relayed_ok("status");
    EACH(text, part, "is running at 1500 rpm", "a Longwell fan", "26.8 °C", "363 V", "is blocked")
        expect_contains(words, part);
    expect_contains(relayed_ok("watch 1"), ",0x0000,0x0004\n");
    expect_refusal(relayed("speed 3000", every_reply), 1, "outside the fan's limits");
    expect_refusal(relayed("speed 40%", every_reply), 1, "only a speed in rpm");
    expect_refusal(relayed("dump", every_reply), 1, "does not tell its settings");
}

static bool all_but_two(uint32_t number)
{
    return number != 2 && number != 4;
}

TEST(a_lost_reply_is_made_good_though_the_fan_has_moved_to_its_new_address)
{
    modbus_power_up("nano/fan-modbus");
    check_success(relayed("set modbus_address=5", all_but_two), __FILE__, __LINE__);
    power_cycle();
    modbus.address = 5;
    assert_int_equal(get(R_MODBUS_ADDRESS), 5);
}

static bool until_the_sweep_is_under_way(uint32_t number)
{
    return number < 20;
}

TEST(a_link_that_is_lost_in_a_tune_leaves_the_fan_as_it_was)
{
    modbus_power_up("nano/fan-modbus");
    command_fan(MODE_DUTY, 3000);
    struct outcome lost =
        relayed(format("tune %s", scratch_path("lost.svg")), until_the_sweep_is_under_way);
    expect_refusal(lost, 1, "the link is lost");
    assert_int_equal(get(R_DUTY), 10000);
    run(SECONDS(3));
    assert_true(get(R_DUTY) == 3000 && eeprom_write_count(board->chip) == SERIAL_RECORD_WRITES);
}

TEST(a_setting_that_the_board_refuses_puts_the_others_back)
{
    modbus_power_up("m88pa/fan-modbus");
    expect_refusal(relayed("set pulses_per_turn=4 retries=9", every_reply), 1,
                   "refuses retries = 9");
    assert_int_equal(get(R_PULSES_PER_TURN), 2);
    expect_refusal(relayed("speed curve", every_reply), 1, "no temperature sensor");
    expect_refusal(relayed("tune", every_reply), 1, "cannot be tuned");
}

TEST(it_waits_for_a_nano_that_resets_and_does_not_reset_it_again)
{
    SAMPLED(text, bootloader, OLD_BOOTLOADER, OPTIBOOT) {
        device_start(
            format("nano-usb/fan-modbus --pty-reset --pty-strict --bootloader %s", bootloader));
        tool_ok("speed 1500");
        expect_contains(tool_ok("status"), "It was told to hold 1500 rpm");
        assert_string_equal(shell_ok("grep -c reset %s", scratch_path("log")), "1\n");
    }
}

TEST(no_answer_names_the_likely_causes)
{
    device_start("bridge --pty-reset");
    expect_refusal(tool("--via lin status"), 1, "does it run the image fan-lin?");
    expect_refusal(tool("--via imotion status"), 1, "each TX go to the other's RX");
}

static void build_the_release(void)
{
    if (shell("git cat-file -e " RELEASE).status != 0)
        skip();
    shell_ok("rm -f %s.eeprom", scratch_path("node*")); // the fans beside it must be new ones
    text old = scratch_path("released");
    shell_ok("mkdir -p %s && git archive " RELEASE " | tar -x -C %s && make -C %s "
             "build/nano/fan-modbus.elf",
             old, old, old);
}

TEST(a_released_fan_ignores_the_scan_and_is_found_by_its_address)
{
    build_the_release();
    modbus_power_up("scratch/tool_links/released/build/nano/fan-modbus");
    put(R_MODBUS_ADDRESS, 2);
    modbus.address = 2;
    await_saved();
    EACH(text, scan, "FD 46 01 13 90", "FD 46 02 53 91")
        assert_string_equal(modbus_raw(scan), "");
    assert_true(eeprom_save(board->chip, scratch_path("eeprom")));

    device_start(format("%s/build/nano/fan-modbus.elf --eeprom %s --attach fan-modbus --attach "
                        "fan-modbus --pace 3",
                        scratch_path("released"), scratch_path("eeprom")));
    tool_ok("address all");
    text found = tool_ok("scan 1 3");
    EACH(text, line, "--unit 1 --baud 9600 --parity even  # 0x0D00",
         "--unit 2 --baud 9600 --parity even  # fan-modbus, fanwire 0.1.0\n",
         "--unit 3 --baud 9600 --parity even  # 0x0D00")
        expect_contains(found, line);
}

TEST(a_released_fan_that_answers_after_a_new_one_at_its_address_is_noticed)
{
    build_the_release();
    modbus_power_up("scratch/tool_links/released/build/nano/fan-modbus");
    put(R_MODBUS_ADDRESS, 2);
    modbus.address = 2;
    put(R_MODBUS_DELAY, 40);
    run(SECONDS(1)); // for the save
    assert_true(eeprom_save(board->chip, scratch_path("eeprom")));

    device_start(format("%s/build/nano/fan-modbus.elf --eeprom %s --attach "
                        "build/variants/serial/fan-modbus.elf",
                        scratch_path("released"), scratch_path("eeprom")));
    tool_ok("--serial 0x1EB37 set modbus_address=2");
    expect_contains(tool_ok("scan 2 2"), "another unit has address 2 too");
    assert_string_equal(tool_ok("address all 7"), "0x0001EB37  --unit 7\n");
}

TEST(it_works_with_the_released_firmware)
{
    build_the_release();
    text file = scratch_path("settings.txt");
    modbus_power_up("nano/fan-modbus");
    put(R_MOST_RPM, 2400);
    relayed_ok("dump");
    shell_ok("cp %s %s", scratch_path("said"), file);

    modbus_power_up("scratch/tool_links/released/build/nano/fan-modbus");
    expect_contains(relayed_ok(format("load %s", file)), "passed over 14 settings");
    assert_int_equal(get(R_MOST_RPM), 2400);
    assert_int_equal(count_of(relayed_ok("dump"), "\n"), 48);
    relayed_ok("speed 1200");
    expect_contains(relayed_ok("status"), "It was told to hold 1200 rpm");
    expect_refusal(relayed("set stop_duty=4", every_reply), 1, "too old to have stop_duty");
    expect_refusal(relayed("tune", every_reply), 1, "cannot be tuned");
}
