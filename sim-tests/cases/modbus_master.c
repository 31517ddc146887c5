// The bridge as a Modbus master.
#include "parts/fan.h"
#include "parts/serial.h"
#include "support/console.h"

static void boot_with_longwell(text image)
{
    console_power_up(image);
    attach("longwell");
    expect_ok("modbus open 9600");
}

TEST(sends_longwells_printed_requests)
{
    typedef struct {
        text command, wire, answer;
    } row;
    EACH(text, image, BRIDGES) {
        boot_with_longwell(image);
        const struct trace *bus = probe("rs485");
        EACH(row, example, {"write 0x81 0xd085 1000", "81 06 D0 85 03 E8 BF 9D", ""},
             {"write 0x81 0xd188 2134", "81 06 D1 88 08 56 A8 E2", ""},
             {"input 0x81 0xd001 0", "81 04 D0 01 00 00 86 CA", "0xd001: 363 (0x016b)\n"},
             {"write 0x81 0xd10a 1", "81 06 D1 0A 00 01 4E F4", ""}) {
            sim_time from = rig->now;
            assert_string_equal(ask("modbus %s", example.command),
                                format("%sok\n", example.answer));
            struct character sent[8];
            uint8_t values[8];
            for (uint8_t i = 0; i < 8; i++, from = sent[i - 1].start + SECONDS(10.5 / 9600)) {
                assert_int_equal(trace_characters(bus, from, 9600, &sent[i], 1), 1);
                assert_int_equal(sent[i].ninth_bit, __builtin_parity(values[i] = sent[i].value));
            }
            expect_bytes(values, 8, example.wire);
        }
    }
}

TEST(it_drives_the_bus_only_for_its_request)
{
    EACH(text, image, BRIDGES) {
        console_power_up(image);
        attach("longwell");
        const struct trace *de = probe("de");
        expect_ok("modbus open 9600");
        assert_true(!de->first_level && !de->count);
        expect_ok("modbus write 0x81 0xd085 1000");
        assert_int_equal(de->count, 2);
        expect_between(IN_SECONDS(de->edges[1] - de->edges[0]) * 9600, 8 * 11 - 0.2, 8 * 11 + 3);
    }
}

TEST(shows_a_longwell_fan_in_plain_units)
{
    boot_with_longwell("nano/bridge");
    expect_ok("modbus broadcast 0xd085 2000");
    set("longwell.fault_code=12");
    set("longwell.ntc=1009");
    run(SECONDS(10));
    assert_string_equal(ask("modbus status"),
                        "speed 2000 rpm, set 2000 rpm\n"
                        "supply 363 V, current 16 ADC counts\n"
                        "temperature -10.0 C\nfaults: blocked, too hot\nok\n");
    assert_string_equal(ask("modbus scan 120 135"), "unit 129\n1 found\nok\n");
}

TEST(each_fault_has_its_own_error_and_the_next_command_works)
{
    typedef struct {
        text key, command, cause, cure;
    } row;
    EACH(text, image, BRIDGES) {
        boot_with_longwell(image);
        EACH(row, fault, {"rs485=z", "modbus status 5", "no reply", "rs485=z"},
             {"rs485=0", "modbus status", "held low", "rs485=z"},
             {"longwell.fault=crc", "modbus status", "wrong CRC", "longwell.fault=none"},
             {"longwell.fault=cut", "modbus status", "stopped short", "longwell.fault=none"},
             {"longwell.delay_ms=150", "modbus status", "late reply", "longwell.delay_ms=10"},
             {"rs485=z", "modbus write 129 0xd085 5", "code 2: out of range", "rs485=z"},
             {"rs485=z", "modbus read 129 7 0", "code 1: false command", "rs485=z"}) {
            set("%s", fault.key);
            expect_error(fault.command, fault.cause);
            set("%s", fault.cure);
            expect_contains(ask("modbus status"), "faults: none\nok\n");
        }
    }
}

TEST(finds_configures_and_runs_several_fans_on_one_wire)
{
    EACH(text, image, BRIDGES) {
        console_power_up(image);
        for (uint8_t number = 1; number <= 3; number++)
            attach("build/nano/fan-modbus.elf");
        expect_ok("modbus open");
        expect_error("modbus scan 129 129", "collision: several nodes have address 129");
        for (uint8_t number = 1; number <= 3; number++)
            set("node%u.chip.power=0", number);
        for (uint8_t number = 1; number <= 3; number++) {
            set("node%u.chip.power=1", number);
            set("node%u.fan.tau=0.3", number);
            expect_ok("wait 100");
            expect_ok("modbus write 129 0xd10a %u", number);
            expect_ok("modbus write %u 100 1 %u", number, 600 * number);
        }
        assert_string_equal(ask("modbus scan 1 5"), "unit 1\nunit 2\nunit 3\n3 found\nok\n");
        expect_error("modbus read 1 99", "exception 2: illegal address");
        run(SECONDS(8));
        for (uint8_t number = 1; number <= 3; number++)
            expect_near(node(number)->fan->rpm, 600 * number, 5);
        expect_contains(ask("modbus status 2"), "speed 1200 rpm, set 1200 rpm\nsupply 12 V");
        expect_ok("modbus broadcast 100 0");
        assert_string_equal(ask("modbus read 3 100 2"),
                            "100: 0 (0x0000)\n101: 1800 (0x0708)\nok\n");
    }
}

// 0x5555 has an edge at every bit, which is the most work for Timer1's port.
TEST(long_frames_cross_at_115200_with_no_error)
{
    EACH(text, image, BRIDGES) {
        console_power_up(image);
        attach("build/nano/fan-modbus.elf");
        expect_ok("modbus open");
        expect_ok("modbus write 129 238 7");
        expect_ok("modbus open 115200");
        for (uint32_t round = rounds(10, 500); round; round--) {
            expect_ok("modbus write 129 105 0x5555 0x5555 0x5555 0x5555");
            expect_contains(ask("modbus read 129 105 4"), "108: 21845 (0x5555)\nok\n");
            expect_contains(ask("modbus read 129 200 48"), "247: 0 (0x0000)\nok\n");
        }
    }
}
