// The bridge's console itself, and its SWAN commands.
#include <string.h>

#include "boards/serial_host.h"
#include "parts/swan_driver.h"
#include "support/console.h"
#include "support/shell.h"

#define VERSION_ANSWER "fanwire bridge " FANWIRE_VERSION " on nano\nok\n"

static void boot(void)
{
    console_power_up("nano/bridge");
}

static text repeated(text part, uint16_t times)
{
    static char whole[4096];
    whole[0] = '\0';
    while (times--)
        strcat(whole, part);
    return whole;
}

TEST(a_script_through_stdio_gets_its_bytes_back)
{
    EACH(text, script,
         "printf 'swan open 19200\\nswan write 0x1005 b9 2c\\nswan read 0x1005 2\\n' | "
         "build/fanwire-sim build/nano/bridge.elf",
         "printf 'swan open 400000\\nswan write 0x1005 b9 2c\\nswan read 0x1005 2' | "
         "build/fanwire-sim build/m324pa/bridge.elf")
        expect_contains(shell_ok("%s --attach swan-driver --stdio", script),
                        "\nok\n> swan read 0x1005 2\nb9 2c\nok\n");
}

TEST(takes_any_line_end_case_and_spacing_and_skips_blanks_and_comments)
{
    boot();
    type("echo off\n");
    screen();
    EACH(text, input, "version\r", "version\n", "version\r\n", "  VerSion \t \n",
         "\r\n\n# a note\n \nversion # why\n", "\xEF\xBB\xBFversion\n", "verx\bsioo\x7Fn\n",
         "junk\x15version\n", "junk\x03version\n", "ver\x1B[A\x1B[3~sion\n", "version#\b\n",
         "vers\xC3\xA9\bion\n", "version\xE2\x82\xAC\xF0\x9F\x98\x80\b\b\n", "vers\xE9\bion\n",
         "version # 25\xC2\xA0\xC2\xB0"
         "C\n",
         "\x1BOAver\x1B[1\x1B[Bsion\n") {
        type(input);
        assert_string_equal(screen(), VERSION_ANSWER);
    }
}

TEST(backspace_rubs_out_on_the_screen_and_stops_at_the_prompt)
{
    boot();
    type("a\b\b");
    assert_string_equal(screen(), "a\b \b");
}

TEST(help_lists_every_bus_or_one)
{
    boot();
    type("help\n");
    text all = screen();
    EACH(text, command, "\nswan open BAUD [dual]", "\nlin listen", "\nmodbus scan ", "\nok\n")
        expect_contains(all, command);
    text part = ask("help swan");
    assert_true(strstr(part, "swan dump") && !strstr(part, "lin open"));
    expect_error("help can", "no such topic");
}

TEST(a_groups_name_alone_or_a_typo_in_it_shows_that_groups_help)
{
    boot();
    text help = strdupa(ask("help modbus"));
    EACH(text, line, "modbus", " Modbus ", "modbus raed 1 0", "modbsu read 1 0")
        assert_string_equal(ask("%s", line),
                            format("%.*serror: incomplete or unknown command; try help\n",
                                   (int32_t)(strlen(help) - strlen("ok\n")), help));
    expect_contains(ask("lin"), "\nlin diag ");
    assert_string_equal(ask("parity"), "error: unknown command; try help\n");
}

TEST(utf16_is_named_and_spoils_no_later_line)
{
    boot();
    type("echo off\n");
    screen();
    EACH(text, pairs, "ff fe 70 00 61 00 0d 00 0a 00", "fe ff 00 70 00 61 00 0d 00 0a",
         "70 00 61 00 0a 00") {
        struct bytes line = hex(pairs);
        serial_host_send(keyboard, line.data, line.count);
        type("version\n");
        assert_string_equal(screen(), "error: this is UTF-16: save it as UTF-8\n" VERSION_ANSWER);
    }
    // A full-width letter begins as a byte-order mark does.
    type("\xEF\xBD\x96\n");
    expect_contains(screen(), "character 1 is not ASCII");
}

TEST(a_wrong_line_names_what_is_wrong_and_the_next_one_works)
{
    typedef struct {
        text line, cause;
    } row;
    boot();
    EACH(row, wrong, {"frobnicate", "unknown command"}, {"swan", "unknown command"},
         {"swan open", "a baud rate is missing; usage: swan open BAUD [dual]"},
         {"swan open fast", "'fast' is not a baud rate"}, {"swan open 19200 twin", "'twin'"},
         {"swan open 115200", "it can 2400 4800 9600 14400 19200 20000 38400 57600\n"},
         {"lin open 38400", "it can 1000 1200 2400 4800 9600 14400 19200 20000\n"},
         {"swan read 1 2", "start with swan open"},
         {"swan read 0x10000", "from 0 to 65535, not 0x10000"}, {"swan read 1 65", "1 to 64"},
         {"swan read 99999999999999999999", "from 0 to 65535"}, {"swan read -1", "from 0 to"},
         {"swan read 0x", "'0x' is not an address"},
         {"swan write 1 100", "'100' is not a hex pair"},
         {"swan write 1 01 2", "'2' is not a hex pair"},
         {"lin send 1 dc 5", "'5' is not a hex pair"}, {"lin send 1 dc c", "'c' is not a hex pair"},
         {"lin send 1 01 dc05", "'dc05' is not a hex pair"},
         {"lin send 1 01 dc, 05", "'dc,' is not a hex pair"},
         {"lin send 1 01 0x5", "'0x5' is not a hex pair"}, {"lin send 1", "a hex pair is missing"},
         {"lin send 1 classic", "'classic' is not a hex pair"},
         {"lin send 1 01 clasic", "cannot use 'clasic'"},
         {"wait\xC2\xA0"
          "5",
          "character 5 is not ASCII: a no-break space?"},
         {"wait 5\xA0", "character 7 is not ASCII"},
         {"wait \xE2\x80\x93"
          "5 # a dash",
          "character 6 is not ASCII"},
         {"lin send 1 01 02 03 04 05 06 07 08 09", "8 at most"}, {"lin read 0x40", "from 0 to 63"},
         {"lin id 0", "from 1 to 127"}, {"modbus read 1 0", "start with modbus open"}) {
        expect_error(wrong.line, wrong.cause);
        assert_string_equal(ask("version"), VERSION_ANSWER);
    }
    console_power_up("m324pa/bridge");
    expect_error("swan open 230400", "57600 115200 250000 400000\n");
}

TEST(an_over_long_line_is_refused_but_a_long_comment_is_not)
{
    boot();
    expect_error(format("version%s", repeated(" ", 793)), "too long: 799 characters at most");
    assert_string_equal(ask("version%s", repeated(" ", 792)), VERSION_ANSWER);
    assert_string_equal(ask("version #%s", repeated("x", 1500)), VERSION_ANSWER);
}

TEST(a_terminals_own_xoff_and_xon_are_not_taken_for_keys)
{
    boot();
    type("lin listen\r");
    screen();
    type("\x13\x11");
    run(MS(50));
    assert_string_equal(screen(), "");
    type("ver\x13si\x11on\r");
    expect_contains(screen(), VERSION_ANSWER);
}

TEST(a_pasted_script_is_paced_by_xoff_and_nothing_is_lost)
{
    boot();
    type(repeated("wait 20\r\nversion\r\n", 100));
    text all = screen();
    assert_int_equal(count_of(all, VERSION_ANSWER), 100);
    assert_int_equal(count_of(all, "error"), 0);
}

// With the lost middle, the head of one line and the tail of another would make a valid command.
TEST(without_flow_control_a_damaged_line_is_refused)
{
    const struct serial_format line = {57600, PARITY_NONE, 1};
    boot();
    text flood = format("wait 200\n%s", repeated("wait    1\n", 150));
    sender_bytes(sender_new(net("rx"), "the test"), &line, (const uint8_t *)flood, strlen(flood));
    run(SECONDS(1));
    type("\n");
    text all = screen();
    assert_true(count_of(all, "input was lost") >= 1);
    assert_int_equal(count_of(all, "error: "), count_of(all, "input was lost"));

    type("versi");
    screen();
    sender_hold(sender_new(net("rx"), "the test"), false, US(300));
    run(MS(1));
    type("on\n");
    expect_contains(screen(), "input was lost");
    assert_string_equal(ask("version"), VERSION_ANSWER);
}

TEST(a_pasted_line_that_ends_a_listen_is_run_whole)
{
    boot();
    type("lin listen\r");
    run(MS(50));
    type("version\r");
    expect_contains(screen(), VERSION_ANSWER);
}

TEST(swan_changes_between_one_wire_and_two_at_the_same_rate)
{
    boot();
    attach("swan-driver");
    EACH(text, wires, "", "dual", "") {
        expect_ok("swan open 19200 %s", wires);
        expect_contains(ask("swan read 0x1005 1"), "\nok\n");
    }
}

TEST(ctrl_c_stops_a_long_command)
{
    boot();
    type("wait 60000\n");
    run(MS(100));
    type("\x03");
    expect_contains(screen(), "error: stopped by Ctrl-C");
    assert_true(rig->now < SECONDS(1));
}

static text random_bytes(uint8_t count, uint8_t *bytes)
{
    text pairs = "";
    for (uint8_t i = 0; i < count; i++)
        pairs = format("%s%s%02x", pairs, i ? " " : "", bytes[i] = (uint8_t)random_between(0, 255));
    return pairs;
}

TEST(swan_writes_and_reads_every_length_on_one_wire_and_two)
{
    typedef struct {
        text image, open;
    } row;
    EACH(row, link, {"nano/bridge", "2400"}, {"nano/bridge", "57600"},
         {"nano/bridge", "57600 dual"}, {"m324pa/bridge", "400000"},
         {"m324pa/bridge", "115200 dual"}) {
        console_power_up(link.image);
        attach("swan-driver");
        expect_ok("swan open %s", link.open);
        for (int16_t count = 64; count > 0; count -= rounds(21, 1)) {
            uint8_t bytes[64];
            char pairs[200];
            strcpy(pairs, random_bytes((uint8_t)count, bytes));
            expect_ok("swan write 0x2000 %s", pairs);
            assert_memory_equal(board->swan_driver->registers + 0x2000, bytes, count);
            assert_string_equal(ask("swan read 0x2000 %d", count), format("%s\nok\n", pairs));
        }
        assert_int_equal(board->swan_driver->activations, 1);
    }
}

TEST(a_dump_can_be_pasted_back)
{
    uint8_t bytes[20];
    boot();
    attach("swan-driver");
    uint8_t *registers = board->swan_driver->registers + 0xFFEC;
    random_bytes(20, bytes);
    memcpy(registers, bytes, 20);
    expect_ok("swan open 19200");
    expect_error("swan dump 0xffec 21", "past address 0xffff");
    text dump = ask("swan dump 0xffec 20");
    memset(registers, 0, 20);
    type(format("%.*s", (int32_t)strlen(dump) - 3, dump));
    assert_int_equal(count_of(screen(), "\nok\n"), 3);
    assert_memory_equal(registers, bytes, 20);
}

TEST(run_drives_the_fan_and_close_switches_it_off_after_the_hold_time)
{
    boot();
    attach("swan-driver");
    set("fan.tau=0.2");
    const struct trace *power = probe("drv_power");
    expect_ok("swan open 19200");
    expect_ok("swan run 50");
    run(SECONDS(3));
    assert_string_equal(ask("swan rpm"), "1547 rpm\nok\n");
    assert_string_equal(ask("swan times 900"), "hold 900 ms, off 200 ms, coast 30000 ms\nok\n");
    expect_ok("swan write 1 01");
    sim_time written = rig->now;
    expect_ok("swan close");
    expect_between(IN_MS(trace_next(power, written, false) - written), 880, 950);
    assert_false(net("drv_power")->level);
    expect_ok("swan open 9600");
    assert_string_equal(ask("swan read 1"), "01\nok\n");
}

TEST(a_plain_fan_can_be_run_and_measured)
{
    boot();
    attach("fan");
    set("fan.tau=0.1");
    expect_ok("swan open 19200");
    expect_error("swan read 0", "no reply");
    expect_ok("swan run 50");
    run(SECONDS(1.5));
    assert_string_equal(ask("swan rpm"), "1547 rpm\nok\n");
}

TEST(each_swan_fault_has_its_own_error)
{
    EACH(text, image, BRIDGES) {
        console_power_up(image);
        set("fg=0");
        expect_error("swan open 19200", "FG stays low: is the wire shorted");
        set("fg=z");
        expect_ok("swan open 19200");
        expect_error("swan read 0x1005", "no reply");
        attach("swan-driver");
        set("swan.fault=checksum");
        expect_error("swan read 0x1005", "wrong checksum");
        set("swan.fault=read-only");
        expect_error("swan write 0x1005 01", "verification failed");
        set("swan.fault=none");
        expect_ok("swan write 0x1005 01");
    }
}

TEST(swan_send_writes_once_where_write_would_try_again)
{
    console_power_up("nano/bridge");
    attach("swan-driver");
    expect_ok("swan open 19200");
    expect_ok("swan send 0x2030 01 02");
    assert_true(board->swan_driver->blocks_written == 1);
    expect_bytes(board->swan_driver->registers + 0x2030, 2, "01 02");
    set("swan.fault=read-only");
    sim_time start = rig->now;
    const struct trace *fg = probe("fg");
    expect_ok("swan send 0x2030 03");
    assert_int_equal(count_of(heard(fg, start, NEVER, 19200), "30 20 80"), 1);
}

// Each is a whole command but for its last word.
TEST(a_refused_command_leaves_every_wire_and_every_setting_alone)
{
    typedef struct {
        text opening, commands;
    } row;
    EACH(
        row, bus,
        {"swan open 19200", "swan open 9600 dual,swan read 0 1,swan write 0 01,swan send 0 01,"
                            "swan dump 0 8,swan run 50,swan rpm,swan times 1 20 300,swan close"},
        {"lin open 19200",
         "lin open 9600 classic,lin send 1 00,lin read 1 2,lin slot 20 send 1 00,lin sleep,lin "
         "wake,"
         "lin schedule start,lin listen,lin scan 1 2,lin id 1,lin nad 1 2,lin frames 1 0 1,lin "
         "save 1,"
         "lin get 1 0 1,lin set 1 0 0,lin diag 1 22,amis scan,amis status 1,amis flags 1,amis "
         "where 1,"
         "amis param 1 1 1 1 1 1 2,amis move 1 1,amis short 1 1,amis dual 1 1 1 8 16,amis secure 1,"
         "amis stop 1,amis halt 1,amis zero 1,amis defaults 1,amis otp 1,amis burn 1 2 01 confirm,"
         "amis assign 1 1 1,amis quiet"},
        {"modbus open",
         "modbus open 2400 odd,modbus timeout 5,modbus read 1 0 1,modbus input 1 0 1,"
         "modbus write 1 0 0,modbus broadcast 0 0,modbus scan 1 2,modbus status 1"},
        {"imotion open",
         "imotion open 9600 le,imotion start 1,imotion stop,imotion status,"
         "imotion reg 1 1,pa open 1 1 1,pa send 00,pa scan,pa listen,echo off,wait 1"}) {
        console_power_up("nano/bridge");
        attach("swan-driver");
        attach("imotion");
        expect_ok("%s", bus.opening);
        const struct trace *wires[] = {probe("dev_tx"), probe("drv_power"), probe("select0"),
                                       probe("select1"), probe("tsl")};
        text times = strdupa(ask("swan times"));
        for (text command = bus.commands; *command; command += strspn(command, ",")) {
            int32_t length = (int32_t)strcspn(command, ",");
            expect_error(format("%.*s junk", length, command), "junk");
            command += length;
        }
        for (size_t i = 0; i < COUNT_OF(wires); i++)
            assert_int_equal(wires[i]->count, 0);
        assert_string_equal(ask("swan times"), times);
    }
    expect_error("imotion open 999999 le", "baud");
    expect_contains(ask("imotion start 1000"), "speed 1000,");
}
