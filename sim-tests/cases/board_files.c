// What a board file can say, and what a wrong one is told.
#include <string.h>

#include "support/amis.h"
#include "support/board_file.h"
#include "support/budgets.h"
#include "support/fans.h"
#include "support/modbus.h"

#define CHIP "BOARD_CHIP atmega328p; BOARD_CLOCK_HZ 16000000;"
#define FAN CHIP "PIN_PWM PIN(D, 3); PIN_TACH PIN(B, 0);"
#define SMALL_FAN "BOARD_CHIP atmega88p; BOARD_CLOCK_HZ 8000000; PIN_PWM PIN(D, 3);"

TEST(a_wrong_file_stops_the_build_with_one_sentence_that_names_its_line)
{
    typedef struct {
        text lines, sentence;
    } row;
    EACH(
        row, wrong, {"BOARD_CLOCK_HZ 8000000", "wrong.h: BOARD_CHIP is missing"},
        {"BOARD_CHIP attiny85", "wrong.h:1: BOARD_CHIP is 'attiny85', but must be atmega88p, "},
        {"BOARD_CHIP atmega2560; BOARD_CLOCK_HZ 20000000", ":2: BOARD_CLOCK_HZ is '20000000'"},
        {CHIP "PIN_PWM PIN(D, 4)", ":3: PIN_PWM is D4 (PD4), but a timer makes the PWM, so on an "
                                   "atmega328p it must be D6 (PD6), D5 (PD5), D9 (PB1), D10 (PB2), "
                                   "D11 (PB3) or D3 (PD3)"},
        {CHIP "PIN_PWM D6", "PIN_PWM needs 25000 Hz, but on D6 (PD6) PWM_HZ can only be 31373"},
        {FAN "PIN_PWM_3 D9", ":5: PIN_PWM_3 comes with no PIN_PWM_2"},
        {FAN "PWM_HZ 50", ":5: PWM_HZ is '50', but must be a whole number from 100"},
        {FAN "PWM_HZ 25 000", ":5: PWM_HZ is '25 000', but must be a whole number"},
        {FAN "BOARD_DEFAULTS(set) set(most_rpm, 3 000)", "sets most_rpm to '3 000', but"},
        {FAN "F_CPU 8000000UL", ":5: F_CPU differs from BOARD_CLOCK_HZ"},
        {FAN "A\n#if F_CPU > 8000000\n#endif",
         ":6: F_CPU is not known while the board file is read"},
        {FAN "A\n#ifdef __AVR_ATmega328P__\n#endif", ":6: __AVR_ATmega328P__ is not known"},
        {FAN "PWM_HZ 1000 // see C:\\boards\\\n#define PWM_INVERTED 1",
         ":5: this comment ends with a backslash"},
        {FAN "PWM_INVERTED\u00A01", ":5: this line has a no-break space"},
        {FAN "PIN_DE PIN(D, 3)", ":5: PIN_DE is on D3 (PD3), which is PIN_PWM already"},
        {FAN "PIN_FAULT PIN(D, 1)", "PIN_FAULT is on D1 (PD1), which is the USART's TXD already"},
        {FAN "PIN_DE PIN(C, 2); ADC_NTC 2", ":6: ADC_NTC is on A2 (PC2), which is PIN_DE already"},
        {FAN "PIN_DE PIN(A, 2)", "PIN_DE is PA2, which an atmega328p does not have"},
        {FAN "PIN_DE PIN(B, 6)", "PIN_DE is PB6, which the crystal takes"},
        {FAN "PIN_DE PIN(D, 2); PIN_RE PIN(D, 2)", "are joined, name only PIN_DE"},
        {FAN "WITH_SWAN 0",
         "WITH_SWAN is no option; a board has that part if it defines PIN_DEV_TX"},
        {"BOARD_CHIP atmega328pb", "since neither Debian's avr-libc nor simavr has that chip"},
        {"BOARD_CHIP atmega2560; BOARD_CLOCK_HZ 16000000; PIN_TACH PIN(J, 0)",
         "or any pin of port B or K"},
        {FAN "PIN_DE 7", "PIN_DE is '7', but must be a port and a bit"},
        {FAN "PIN_TACHO PIN(D, 2)", "PIN_TACHO is not a name that docs/boards.md lists; the "
                                    "nearest is PIN_TACH"},
        {FAN "PIN_TACH PIN(D, 2)", ":5: PIN_TACH is defined already"},
        {FAN "ADC_NTC 6; NTC_OHMS 10000", "NTC_SERIES_OHMS is missing"},
        {FAN "STEP_INVERTED 1", "STEP_INVERTED cannot be had: fanwire does not invert PIN_STEP"},
        {FAN "INVERT_PWM 1", "INVERT_PWM is not a name"},
        {FAN "DE_PIN PIN(D, 4)", "DE_PIN is not a name"},
        {FAN "ADC_SUPPLY 1; SUPPLY_TOP_OHMS 10000; SUPPLY_BOTTOM_OHMS 100000",
         ":6: SUPPLY_TOP_OHMS lets the ADC read up to 5.5 V, but under 9 V is a fault"},
        {FAN "BOARD_DEFAULTS(set) set(stop_cuts_supply, 1)", "which needs PIN_DRV_POWER"},
        {FAN "BOARD_DEFAULTS(set) set(least_rpm, 3000) set(most_rpm, 1000)", "above most_rpm"},
        {FAN "ADC_NTC 0; BOARD_DEFAULTS(set) set(curve_2_temperature, 550)",
         "leaves curve_3_temperature at 500, under curve_2_temperature at 550"},
        {FAN "ADC_CURRENT 0; BOARD_DEFAULTS(set) set(most_current, 5000)",
         "never passed, since the ADC's range ends at 5000 mA"},
        {FAN "BOARD_DEFAULTS(set) set(most_current, 900)", "most_current, which needs ADC_CURRENT"},
        {FAN "BOARD_DEFAULTS(set) set(ntc_fitted, 1)", "ntc_fitted, which needs ADC_NTC"},
        {SMALL_FAN "BOARD_DEFAULTS(set) set(tach_fitted, 1)", "tach_fitted, which needs PIN_TACH"},
        {FAN "NTC_BETA 3950", "NTC_BETA needs ADC_NTC"},
        {FAN "BOARD_MILLIVOLTS 3300", "BOARD_MILLIVOLTS is too low for an atmega328p at 16000000"},
        {FAN "BOARD_OSCILLATOR internal", "BOARD_OSCILLATOR is internal, which runs at 8000000"},
        {FAN "BOARD_DEFAULTS(set) set(modbus_adress, 7)",
         "BOARD_DEFAULTS sets 'modbus_adress', which is no setting; the nearest is modbus_address"},
        {FAN "BOARD_DEFAULTS(set) set(modbus_address, 248)", "a whole number from 1 to 247"},
        {FAN "BOARD_DEFAULTS(set) set(source, 1)", "the curve, which needs ADC_NTC"}) {
        struct outcome outcome = make_board("wrong", wrong.lines, "firmware");
        expect_contains(outcome.output, wrong.sentence);
        assert_int_equal(count_of(outcome.output, "\n"), 1);
        assert_int_not_equal(outcome.status, 0);
    }
}

TEST(a_name_that_nothing_uses_gets_a_warning_and_utf_16_its_cause)
{
    struct outcome outcome =
        make_board("own", FAN "MODBUS_ADDRESS 7; RELAY PIN(C, 1); PIN_FAULT RELAY", "fuses");
    expect_contains(outcome.output, "own.h: warning: nothing uses MODBUS_ADDRESS;");
    assert_int_equal(outcome.status, 0);
    text wide = scratch_path("wide.h");
    expect_contains(
        shell("iconv -t UTF-16 hal/boards/m88pa.h >%s; make BOARD=%s fuses", wide, wide).output,
        "is UTF-16 text; save it as UTF-8");
}

TEST(a_pin_can_be_taken_from_one_of_our_boards_with_its_second_jobs)
{
    EACH(text, pin, "PIN_FAULT", "PIN_DE", "PIN_FACTORY", "PIN_TSL") {
        text file =
            scratch_file("less.h", format("#include \"hal/boards/nano.h\"\n#undef %s\n", pin));
        expect_contains(shell_ok("make BOARD=%s --eval='show: ; @echo $(IMAGES)' show", file),
                        "fan-lin fan-modbus fan-imotion ");
        expect_contains(shell("make BOARD=%s build/less/stepper-lin.elf", file).output,
                        "it also needs PIN_");
    }
}

TEST(the_file_that_is_named_is_the_one_that_is_compiled)
{
    // A tree of links, in whose root a user's files can lie. From hal/, each path finds another
    // file.
    text tree = scratch_path("paths/tree"), file = board_file("named", FAN "PWM_HZ 1234");
    shell_ok("rm -rf %s && mkdir -p %s/boards && for part in Makefile firmware hal proto tools "
             "sim-tests; do ln -s \"$PWD/$part\" %s; done",
             tree, tree, tree);
    EACH(text, path, "board.h", "boards/nano.h", "../pin.h", "Bob's \\\"new\\\" board.h") {
        expect_contains(
            shell_ok(
                "cp %s \"%s/%s\" && cd %s && make \"BOARD=%s\" OUT=out --eval='show: "
                "out/board_config.h; @echo PWM_HZ | $(AVR_CC) $(AVR_FLAGS) -include hal/board.h "
                "-E -P - | tail -n 1' show",
                file, tree, path, tree, path),
            "1234");
    }
}

// The one in docs/boards.md.
static text manuals_board(void)
{
    static char lines[1024];
    strcpy(lines, shell_ok("sed -n '/^```c/,/^```$/{s/ *\\/\\/.*//;s/^#define //p;/^```$/q;}' "
                           "docs/boards.md | tr '\\n' ';'"));
    return lines;
}

TEST(the_manuals_board_follows_its_curve_and_a_factory_reset_gives_its_own_defaults)
{
    master_use(MODBUS, build_for_board("acme", manuals_board(), "fan-modbus"));
    modbus.address = 7;
    set("ntc.celsius=45");
    master_poll(4);
    expect_near(get(R_TEMPERATURE), 450, 10);
    expect_near(sent_duty(), 62.5, 2);
    // Their host has their table, in which 45 degrees is 813.
    expect_near(get(0xD009), 813, 8);

    put(R_SOURCE, 2);
    put(R_MODBUS_ADDRESS, 9);
    modbus.address = 9;
    put(R_FACTORY_RESET, 4321);
    modbus.address = 7;
    assert_int_equal(get(R_SOURCE), 1);
    master_expect_no_fault_so_far();

    // Through its inverting stage, failing safe is still full speed.
    set("ntc.fault=open");
    master_poll(2);
    expect_near(sent_duty(), 100, 0.1);
}

TEST(a_lin_layout_commands_and_shows_a_second_fan_with_its_own_default)
{
    text lines =
        CHIP "PIN_PWM D9; PIN_TACH D2; PIN_PWM_2 D10; PIN_TACH_2 D3;"
             "BOARD_DEFAULTS(set) set(least_rpm_2, 800);"
             "LIN_FRAMES(f) f(In, 0x10, 2, master) f(Out, 0x11, 2, slave);"
             "LIN_SIGNALS(s) s(A, In, 0, 8, target, 100, 0) s(B, In, 8, 8, target_2, 100, 0)"
             " s(C, Out, 0, 8, rpm, 100, 0) s(D, Out, 8, 8, rpm_2, 100, 0)";
    master_use(LIN, build_for_board("pair", lines, "fan-lin"));
    set_each_fan("tau=0.3");
    typedef struct {
        text sent, shown;
    } row;
    EACH(row, speeds, {"0A 14", "0A 14"}, {"06 06", "06 08"}, {"0F 00", "0F 00"}) {
        lin_send(0x10, speeds.sent);
        master_poll(8);
        assert_memory_equal(lin_read_raw(0x11), speeds.shown, strlen(speeds.shown));
    }
}

TEST(on_the_internal_oscillator_lin_works_and_modbus_is_left_out)
{
    text lines = "BOARD_CHIP atmega168; BOARD_CLOCK_HZ 8000000; BOARD_OSCILLATOR internal;"
                 "PIN_PWM PIN(D, 3); PIN_TACH PIN(B, 6)";
    shell_ok("mkdir -p %s && cd %s && touch fan-modbus.hex fan-modbus.elf", scratch_path("rc"),
             scratch_path("rc"));
    expect_contains(make_board("rc", lines, "firmware").output,
                    "fan-modbus is left out: the internal oscillator is too loose");
    assert_int_equal(count_of(shell_ok("ls %s", scratch_path("rc")), "fan-modbus"), 0);
    EACH(int8_t, percent, -10, 10) {
        master_use(LIN, build_for_board("rc", lines, "fan-lin"));
        set("chip.clock_error=%d", percent);
        master_command(MODE_DUTY, 4000);
        master_poll(2);
        expect_near(sent_duty(), 40, 0.5);
    }
}

TEST(an_image_that_is_too_big_says_what_to_leave_out_and_the_rest_are_built)
{
    if (!sizes_have_budgets())
        skip(); // fan-modbus would be too big as well
    struct outcome outcome = make_board("full", SMALL_FAN "WITH_KEPT_COMMAND 1; PIN_TACH PIN(B, 0)",
                                        "firmware 'IMAGES=fan-lin fan-modbus'");
    expect_contains(outcome.output, "bytes too big: an atmega88p with BOOTLOADER=none has 8192");
    expect_contains(outcome.output,
                    "To make room, in the board file define WITH_KEPT_COMMAND as 0");
    expect_contains(outcome.output, "fan-imotion is left out: 8 MHz cannot make 115200 baud");
    shell_ok("cd %s && test -e fan-modbus.hex && ! test -e fan-lin.hex", scratch_path("full"));
    assert_int_equal(outcome.status, 0);
}

TEST(with_no_option_left_the_advice_is_the_lines_that_cost_code_and_a_bigger_chip)
{
    text advice = make_board("tight", SMALL_FAN "PIN_TACH PIN(D, 2); TACH_PULL_UP 1",
                             "--eval='show:; @echo $(spare_fan-lin)' show")
                      .output;
    assert_string_equal(
        advice, "To make room, a few bytes come from doing without TACH_PULL_UP. "
                "A tach on PB0 takes less code. An atmega168p has the same pins and more flash.\n");
}

TEST(a_bridge_without_a_bus_has_none_of_its_commands)
{
    text file = scratch_file("lean.h", "#include \"hal/boards/nano.h\"\n#define WITH_BRIDGE_LIN 0\n"
                                       "#define WITH_BRIDGE_PA 0\n");
    text elf = scratch_path("lean/bridge.elf");
    shell_ok("make BOARD=%s OUT=%s %s", file, scratch_path("lean"), elf);
    text help =
        shell_ok("echo help | build/fanwire-sim %s --stdio", scratch_path("lean/bridge.elf"));
    expect_contains(help, "modbus");
    assert_int_equal(count_of(help, "amis") + count_of(help, "lin open") + count_of(help, "pa "),
                     0);
}

TEST(the_receiver_the_factory_pin_and_swan_work_through_inverting_stages)
{
    leave_to_soak();
    text lines =
        FAN "PIN_DE PIN(D, 2); PIN_RE PIN(D, 6); RE_INVERTED 1; PIN_FACTORY PIN(B, 2);"
            "FACTORY_INVERTED 1; PIN_DRV_POWER PIN(D, 4); PIN_DEV_TX PIN(B, 1); DEV_TX_INVERTED 1";
    master_use(MODBUS, build_for_board("stages", lines, "fan-modbus"));
    attach("swan-driver");
    put(R_SWAN_ADDRESS, 0x1005);
    put(R_SWAN_DATA, 0xB900);
    put(R_SWAN_COMMAND, 2);
    master_poll(2);
    assert_int_equal(get(R_SWAN_STATUS), 0);

    put(R_RETRIES, 9);
    master_poll(2.5);
    assert_int_equal(get(R_RETRIES), 9);
    set("factory=0");
    run(SECONDS(2.1));
    set("factory=z");
    assert_int_equal(get(R_RETRIES), 3);
}

#define NANO "NANO_H\n#include \"hal/boards/nano.h\";"

TEST(a_bridge_is_left_out_if_its_buses_would_be_inverted)
{
    EACH(text, name, "TACH_INVERTED", "DEV_TX_INVERTED") {
        struct outcome outcome =
            make_board("upside", format(NANO "%s 1", name), "fuses IMAGE=bridge");
        expect_contains(
            outcome.output,
            format("does not take bridge: all its buses share the pin that %s inverts", name));
    }
}

TEST(a_stepper_moves_through_inverting_stages)
{
    text lines =
        NANO "DIR_INVERTED 1; DRIVER_OFF_INVERTED 1; DRIVER_RESET_INVERTED 1;"
             "DRIVER_FAULT_INVERTED 1; MODE_0_INVERTED 1; MODE_1_INVERTED 1; MODE_2_INVERTED 1";
    amis_power_up(build_for_board("turned", lines, "stepper-lin"), "77 F2 28 34 E3");
    amis_move(-0x238);
    amis_await_stop();
    assert_int_equal(board->stepper->position, -0x238);
}

TEST(pwm_on_a_timers_unit_a_counts_up_or_both_ways_to_make_its_rate)
{
    EACH(double, hz, 7812, 31373) {
        text lines = format(CHIP "PIN_PWM PIN(D, 6); PWM_HZ %.0f; WITH_FAST_CODE 0", hz);
        master_use(LIN, build_for_board("unit-a", lines, "fan-lin"));
        master_command(MODE_DUTY, 4000);
        master_poll(2);
        const struct trace *pwm = probe("pwm");
        expect_near(sent_duty(), 40, 0.5);
        expect_near(pwm->count / 2 / 0.064, hz, hz / 100);
    }
}
