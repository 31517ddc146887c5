// The self-test image, as a user runs it. `make mutants` makes each of its lines fail.
#include <stdlib.h>
#include <string.h>

#include "support/shell.h"

// The LIN break reaches the terminal as a NUL.
static text run_selftest(text options)
{
    text output = scratch_path("output");
    shell_ok("build/fanwire-sim build/nano/selftest.elf --stdio %s </dev/null >%s", options,
             output);
    return shell_ok("tr -d '\\0' <%s", output);
}

TEST(every_line_passes_with_the_jumper)
{
    EACH(text, options, "", "--set chip.clock_error=0.5") {
        text output = strdupa(run_selftest(options));
        assert_string_equal(shell("grep -a FAILED %s", scratch_path("output")).output, "");
        assert_string_equal(strstr(output, "24 passed"), "24 passed, 0 failed\n");
    }
}

TEST(each_figure_stands_in_its_column_within_the_limits_beside_it)
{
    enum { FIGURE = 40, LIMITS = 54, VERDICT = 72 };
    char *rest = strdupa(run_selftest(""));
    uint8_t count = 0;
    expect_contains(rest, "may show as junk");
    expect_contains(rest, format("\n%*sMeasured      Must be\n", FIGURE, ""));
    for (const char *line; (line = strsep(&rest, "\n"));) {
        if (strlen(line) < VERDICT)
            continue;
        char *end;
        double least = strtod(line + LIMITS, &end);
        double most = strncmp(end, " to ", 4) == 0 ? strtod(end + 4, NULL) : least;
        expect_between(strtod(line + FIGURE, &end), least, most);
        assert_true(end > line + FIGURE && strncmp(line + VERDICT, "ok", 2) == 0);
        count++;
    }
    assert_int_equal(count, 24);
}

// The EEPROM has an oscillator of its own, so a wrong clock makes its write seem long or short.
TEST(a_figure_over_or_under_its_limits_fails)
{
    EACH(text, options, "--set chip.clock_error=18", "--set chip.clock_error=-18") {
        expect_contains(run_selftest(options), "2.90 to 3.90      FAILED");
    }
}

TEST(the_lin_header_is_held_to_the_masters_limits)
{
    text output = run_selftest("");
    expect_contains(output, " 13.00 to 13.50 ");
    expect_contains(output, " 1.00 to 1.50 ");
}

TEST(a_count_must_be_exact)
{
    text output = run_selftest("");
    assert_int_equal(count_of(output, " 2 right       2                 ok"), 1);
    assert_int_equal(count_of(output, " 8 right       8                 ok"), 6);
}

TEST(a_missing_jumper_is_named_and_the_rest_still_runs)
{
    text output = run_selftest("--set jumper=0");
    expect_contains(output, "Join D9 to D8");
    expect_contains(output, "\n8 passed, 1 failed\n");
}

TEST(the_eeprom_is_left_as_it_was)
{
    text eeprom = scratch_path("eeprom");
    shell_ok("head -c 1024 build/nano/selftest.elf | tee %s.before >%s", eeprom, eeprom);
    expect_contains(run_selftest(format("--eeprom %s", eeprom)), "24 passed");
    shell_ok("cmp %s %s.before", eeprom, eeprom);
}
