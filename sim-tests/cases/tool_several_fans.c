// The tool on a board of several fans, in simulated time. The truth is read from the wire, or from
// the fans themselves.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "parts/fan.h"
#include "support/bench_tool.h"
#include "support/release.h"
#include "support/time_bases.h"
#include "support/tool.h"

#define FAST "--baud 115200 "

// USUAL_NANO has two fans and three sensors.
static void start(text board_name)
{
    bench_tool_start("modbus", board_name);
}

static double cell(text row, uint8_t column)
{
    while (column--)
        row = strchr(row, ',') + 1;
    return strtod(row, NULL);
}

TEST(each_fan_takes_its_own_command_and_settings_over_each_bus)
{
    EACH(text, via, VIAS) {
        struct board *unit = bench_tool_start(via, USUAL_NANO);
        bench_tool_ok("--fan all speed 40%%");
        bench_tool_ok("--fan 2 speed 70%% --for 600");
        run(SECONDS(2));
        expect_near(unit->fans[0]->duty, 0.4, 0.01);
        expect_near(unit->fans[1]->duty, 0.7, 0.01);
        text table = bench_tool_ok("status");
        EACH(text, part, "fan    rpm      duty  fault   state               command\n  1 ",
             "40 %  none    running             40 %\n  2 ", "70 %, for another 59")
            expect_contains(table, part);
        expect_contains(bench_tool_ok("--fan 2 status"), "Fan 2 is running at ");

        bench_tool_ok("set least_rpm=300 least_rpm_2=500 overheat_3=70 driver_off_ms=250");
        expect_contains(bench_tool_ok("--fan 2 set retries=7 overheat=80"),
                        "overheat is for the whole board, and not for fan 2 alone");
        assert_string_equal(
            bench_tool_ok("--json get least_rpm retries overheat overheat_2 overheat_3"),
            "{\"least_rpm\": 300, \"least_rpm_2\": 500, \"retries\": 3, \"retries_2\": 7, "
            "\"overheat\": 80, \"overheat_2\": 100, \"overheat_3\": 70}\n");
        assert_string_equal(bench_tool_ok("--fan 2 get retries retries_1 fan_count"),
                            "retries = 7\nretries_1 = 3\nfan_count = 2\n");
        text csv = bench_tool_ok("watch 1");
        expect_contains(csv, ",40,0x0000,");
        expect_contains(csv, ",70,0x0000,");
        expect_refusal(bench_tool("--fan 3 status"), 2, "no fan 3: this board has 2 fans");
    }
}

TEST(nothing_is_changed_on_a_guess)
{
    typedef struct {
        text call, cause;
    } row;
    start(USUAL_NANO);
    char *before = strdup(bench_tool_ok("dump")), load_fan[256], load_board[256];
    snprintf(load_fan, sizeof load_fan, "load %s",
             scratch_file("fan", "overheat = 70\nretries = 5\n"));
    snprintf(load_board, sizeof load_board, "--fan 2 load %s", scratch_file("board", before));
    EACH(row, wrong, {"speed 900", "has 2 fans; say which, with --fan N or --fan all"},
         {"tune", "say which"}, {"show", "say which"},
         {"set overheat=70 retries=5", "each fan has its own retries"},
         {"set mode=duty target_2=40%", "each fan has its own mode"},
         {load_fan, "each fan has its own retries"},
         {load_board, "names its own fan, so leave out --fan 2"},
         {"--fan 2 set factory_reset=4321", "is for the whole board"},
         {"set overheat=70 overheat_1=80", "one register, but have two values"},
         {"set retries_2=5 retries_3=5", "retries_3 is for fan 3, but this board has 2 fans"},
         {"set mode_2=duty target_2=40", "write target_2=40% or"},
         {"get temperature_4", "is for sensor 4, but this board has 3 sensors"},
         {"--fan 9 speed 900", "this board has 2 fans"},
         {"get supply_2", "the nearest is supply\n"},
         {"set min_rpm_2=300", "the nearest is least_rpm_2\n"},
         {"get temprature_3", "is temperature_3\n"},
         {"get swan_dta_1", "the nearest is swan_data_1\n"},
         {"--fan 0 status", "a fan's number, from 1, or all"}, {"--fan 1 scan", "has no --fan"})
        expect_refusal(bench_tool("%s", wrong.call), 2, wrong.cause);
    assert_string_equal(bench_tool_ok("dump"), before);
    free(before);
    assert_true(get(R_MODE) == MODE_STOP && get(in_page(2, R_MODE)) == MODE_STOP);
}

TEST(a_board_of_one_fan_is_shown_as_ever_with_any_choice)
{
    start("nano");
    EACH(text, command, "status", "dump", "get retries") {
        char *plain = strdup(bench_tool_ok("%s", command));
        EACH(text, choice, "1", "all")
            assert_string_equal(bench_tool_ok("--fan %s %s", choice, command), plain);
        free(plain);
    }
    assert_null(strstr(bench_tool_ok("--json status"), "_count"));
    expect_refusal(bench_tool("--fan 2 speed 900"), 2, "this board has 1 fan\n");
    put(R_MODBUS_ADDRESS, 5);
    attach("longwell");
    expect_refusal(bench_tool("--fan 2 speed 900"), 2, "this board has 1 fan\n");
}

TEST(status_and_watch_tell_which_fan_and_which_sensor)
{
    start(USUAL_NANO);
    set("fan2.blocked=1");
    set("ntc2.celsius=40");
    bench_tool_ok("set start_ms_2=500");
    bench_tool_ok("--fan all speed 1500");
    EACH(text, fault, "open", "short") {
        set("ntc3.fault=%s", fault);
        run(SECONDS(5));
        expect_contains(bench_tool_ok("status"), "temperature_3  out of range");
    }
    bench_tool_ok("set ntc_fitted_3=0");
    run(SECONDS(1));
    bench_tool_ok("--fan all set clear_faults=1");
    run(SECONDS(4));
    text words = bench_tool_ok("status");
    EACH(text, part, "0x0004", "- Fan 2: The fan will not start.\n", "temperature_2  40 °C")
        expect_contains(words, part);
    assert_int_equal(count_of(words, "\n- "), 1);
    expect_contains(bench_tool_ok("--fan 1 status"), "It reports no fault.");
    expect_contains(bench_tool_ok("--fan 2 status"), "It reports a fault, with code 0x0004");

    text json = scratch_file("json", bench_tool_ok("--json status"));
    assert_string_equal(
        shell_ok(
            "python3 -c 'import json, sys; all = json.load(sys.stdin); "
            "print(all[\"fan_count\"], round(all[\"temperature_2\"]), \"temperature_3\" in all, "
            "\"rpm\" in all, [(fan[\"fan\"], fan[\"target\"], [each[\"name\"] for each in "
            "fan[\"problems\"]]) for fan in all[\"fans\"]])' <%s",
            json),
        "2 40 False False [(1, 1500, []), (2, 1500, ['will_not_start'])]\n");

    text csv = bench_tool_ok("watch 1"), row = strchr(csv, '\n') + 1;
    expect_contains(csv, "time_s,rpm,duty_percent,causes,rpm_2,duty_percent_2,causes_2,"
                         "temperature_c,temperature_c_2,temperature_c_3\n0.00,");
    expect_near(cell(row, 1), 1500, 30);
    assert_true(cell(row, 3) == 0 && cell(row, 4) == 0 && cell(row, 6) == WILL_NOT_START);
    expect_near(cell(row, 8), 40, 0.5);
    assert_int_equal(count_of(csv, ",\n"), count_of(csv, "\n") - 1);

    csv = bench_tool_ok("--fan 2 watch 1");
    expect_contains(csv, "time_s,rpm,target_rpm,duty_percent,temperature_c,causes,faults\n0.00,0,");
    expect_contains(csv, ",0x0002,0x0004\n");
    expect_near(cell(strchr(csv, '\n'), 4), 25, 0.5);
}

TEST(status_says_why_a_fan_that_is_given_up_has_full_duty)
{
    start(USUAL_NANO);
    set("fan2.blocked=1");
    bench_tool_ok("--fan 2 set start_ms=500 retries=0");
    bench_tool_ok("--fan all speed 30%%");
    assert_null(strstr(bench_tool_ok("status"), "retries"));
    run(SECONDS(7));
    assert_int_equal(get(in_page(2, R_DUTY)), 10000);
    EACH(text, call, "status", "--fan 2 status")
        expect_contains(bench_tool_ok("%s", call), "- Fan 2 has had all its retries.");
    assert_null(strstr(bench_tool_ok("--fan 1 status"), "retries"));
}

TEST(only_a_fan_with_a_switch_can_be_told_to_cut_its_supply)
{
    start(USUAL_NANO);
    expect_refusal(bench_tool("--fan 2 set stop_cuts_supply=1"), 1,
                   "stop_cuts_supply_2, since that fan has no supply switch");
    start(VENTILATION_MEGA);
    bench_tool_ok("--fan all set stop_cuts_supply=1");
}

TEST(in_a_terminal_watch_draws_each_fan_by_its_number)
{
    device_start("nano-usb-2/fan-modbus --set fan.tau=0.1 --set fan2.tau=0.1");
    tool_ok("set mode=duty target=100%% mode_2=duty target_2=50%%");
    text screen = shell_ok("script -qec '%s watch 3' /dev/null", tool_call());
    EACH(text, part, "speed, rpm  1:", "duty, %  1:100  2:50", "11", "22")
        expect_contains(screen, part);
}

// Every fan's settings of that kind get a value of their own.
static text file_for(uint8_t fans, uint16_t first_value)
{
    text lines = "";
    for (uint8_t number = 1; number <= fans; number++)
        EACH(text, name, "least_rpm", "most_current", "current_full_scale", "known_lag_ms")
            lines = format("%s%s_%u = %u\n", lines, name, number, first_value++);
    return scratch_file("each", lines);
}

TEST(a_dump_covers_the_board_and_a_load_puts_it_back)
{
    static const char said[] = "24 settings changed; all are saved\n";
    start(SIX_FAN_NANO);
    assert_string_equal(bench_tool_ok("load %s", file_for(6, 100)), said);
    scratch_file("dump", bench_tool_ok("dump"));
    bench_tool_ok("set factory_reset=4321");
    power_cycle();
    assert_int_equal(get(in_page(6, R_LEAST_RPM)), 0);
    assert_string_equal(bench_tool_ok("load %s", scratch_path("dump")), said);
    power_cycle();
    for (uint8_t number = 1; number <= 6; number++) {
        assert_int_equal(get(in_page(number, R_LEAST_RPM)), 96 + 4 * number);
        assert_int_equal(get(in_page(number, R_KNOWN_LAG)), 99 + 4 * number);
    }

    start(USUAL_NANO);
    expect_refusal(bench_tool("load %s", scratch_path("dump")), 2,
                   "is for fan 6, but this board has 2 fans. Nothing was written");
    assert_int_equal(get(R_LEAST_RPM), 0);
}

TEST(the_program_itself_copies_eight_fans)
{
    leave_to_soak();
    device_start("mega-usb-8/fan-modbus");
    expect_contains(tool_ok("load %s", file_for(8, 100)), "32 settings changed");
    tool_ok("dump >%s", scratch_path("eight"));
    tool_ok("set factory_reset=4321");
    expect_contains(tool_ok("load %s", scratch_path("eight")), "32 settings changed");
    expect_contains(tool_ok("get known_lag_ms"), "known_lag_ms_8 = 131 ");
    expect_contains(tool_ok("status"), "- Fans 1, 2, 3, 4, 5, 6, 7, 8: It has had no command");
}

TEST(one_fans_dump_goes_to_the_fans_that_are_named)
{
    modbus_power_up(
        format("%s/nano/fan-modbus", build_release(RELEASE_0_2, "nano/fan-modbus.elf")));
    bench_tool_join("modbus");
    bench_tool_ok("--fan 1 set least_rpm=777 known_dead_ms=120 overheat=85");
    expect_refusal(bench_tool("get rpm_2"), 2, "this board has 1 fan\n");
    scratch_file("released", bench_tool_ok("dump"));

    start(USUAL_NANO);
    expect_contains(bench_tool_ok("--fan 2 load %s", scratch_path("released")),
                    "3 settings changed");
    assert_true(get(R_LEAST_RPM) == 0 && get(in_page(2, R_LEAST_RPM)) == 777);
    assert_true(get(R_OVERHEAT) == 850 && get(in_page(2, R_OVERHEAT)) == 1000);
    text second = bench_tool_ok("--fan 2 dump");
    assert_int_equal(count_of(second, "\n"), R_SETTINGS_END - R_SOURCE);
    expect_contains(bench_tool_ok("--fan all load %s", scratch_file("second", second)),
                    "2 settings changed");
    assert_int_equal(get(R_KNOWN_DEAD), 120);

    bench_tool_ok("--fan all set retries=5 retries_1=6");
    assert_true(get(R_RETRIES) == 6 && get(in_page(2, R_RETRIES)) == 5);
    expect_contains(bench_tool_ok("dump"), "\noverheat_3 = 100  # °C\n");
}

TEST(a_setting_that_one_fan_refuses_puts_every_fans_back)
{
    start(USUAL_NANO);
    struct outcome said = bench_tool("set retries_1=9 least_rpm_2=400 power_on_mode_2=input");
    expect_refusal(said, 1, "refuses power_on_mode_2 = 4");
    expect_contains(said.output, "as they were");
    assert_true(get(R_RETRIES) == 3 && get(in_page(2, R_LEAST_RPM)) == 0);
    expect_refusal(bench_tool("--fan all speed input"), 1, "fan 1: the fan refuses");
}

TEST(tune_measures_the_fan_that_is_named_and_leaves_the_other)
{
    start(USUAL_NANO);
    set("fan2.tau=0.2");
    set("fan2.max_rpm=2000");
    bench_tool_ok("--fan 1 speed 30%%");
    expect_contains(bench_tool_ok("--fan 2 tune %s", scratch_path("tune.svg")), "Fan 2:\n");
    expect_near(get(in_page(2, R_KNOWN_RPM + 4)), 2000, 20);
    expect_near(get(in_page(2, R_KNOWN_LAG)), 200, 100);
    assert_true(get(R_KNOWN_RPM + 4) == 0 && get(R_DUTY) == 3000 && get(R_PAST_CAUSES) == 0);
}

TEST(tune_and_show_take_all_fans)
{
    leave_to_soak();
    start(USUAL_NANO);
    set("fan2.max_rpm=2000");
    bench_tool_ok("--fan all tune %s", scratch_path("all.svg"));
    expect_near(get(R_KNOWN_RPM + 4), 3000, 30);
    expect_near(get(in_page(2, R_KNOWN_RPM + 4)), 2000, 20);
    shell_ok("test -s %s -a -s %s", scratch_path("all.svg"), scratch_path("all_2.svg"));
    expect_contains(bench_tool_ok("--fan all show"), "each fan surges");
    assert_true(board->fans[0]->rpm > 500 && board->fans[1]->rpm > 500);
}

TEST(an_update_gives_each_fan_its_command_again)
{
    start(SIX_FAN_NANO);
    set("chip.power=0");
    assert_true(chip_load_bootloader(board->chip, "build/" SIX_FAN_NANO "/loader-modbus.hex"));
    set("chip.power=1");
    run(MS(300));
    bench_tool_ok("set modbus_rate=115200");
    bench_tool_ok(FAST "--fan 2 speed 30%%");
    bench_tool_ok(FAST "--fan 6 speed 60%% --for 100");
    expect_contains(bench_tool_ok(FAST "update build/" SIX_FAN_NANO "/fan-modbus.hex"),
                    "fanwire " FANWIRE_VERSION ", with 6 fans\n");
    run(SECONDS(3));
    EACH(uint8_t, number, 1, 2, 6)
        assert_int_equal(get(in_page(number, R_DUTY)), number == 1 ? 0 : number == 2 ? 3000 : 6000);
    expect_between(get(in_page(6, R_TIMED_S)), 70, 95);
}
