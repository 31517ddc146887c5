#include "firmware/bridge/console.h"

#include "firmware/bridge/bus.h"
#include "firmware/bridge/terminal.h"

enum { BACKSPACE = 0x08, CONTROL_U = 0x15, ESCAPE = 0x1B, DELETE = 0x7F, SUMMARY_COLUMN = 44 };

union workspace workspace;

static struct {
    uint16_t length; // counts on past the buffer, so that backspace stays true
    uint16_t comment_at;
    bool in_comment, lost;
    enum { PLAIN, AFTER_ESCAPE, IN_SEQUENCE } escape;
} line;

static bool echo = true;

static bool is_about(text usage, const char *topic)
{
    struct text_reader reader;
    text_open(&reader, usage);
    for (; *topic && *topic != ' '; topic++)
        if (text_next(&reader) != *topic)
            return false;
    return true;
}

static void say_help_for(text usage)
{
    uint8_t column = say_plainly(usage);
    if (HELP_HAS_SUMMARIES) {
        do
            terminal_put(' ');
        while (column++ < SUMMARY_COLUMN);
        say_plainly(nth_text(usage, 1));
    }
    terminal_put('\n');
}

WHOLE_COMMAND void help(void)
{
    bool any = false;
    for (uint8_t table = 0; command_tables[table]; table++) {
        for (const FLASH struct command *row = command_tables[table]; row->run; row++) {
            if (!is_about(row->usage, args_rest()))
                continue;
            any = true;
            say_help_for(row->usage);
        }
    }
    if (!any)
        fail("no such topic; try help alone");
}

WHOLE_COMMAND void set_echo(void)
{
    uint8_t choice = arg_choice(TEXT("off\0on\0"));
    if (!choice)
        arg_refuse(TEXT("on or off"));
    args_end();
    echo = choice == 2;
}

WHOLE_COMMAND void wait(void)
{
    uint16_t ms = arg_ms(0);
    args_end();
    bus_pause_ms(ms);
}

WHOLE_COMMAND void version(void)
{
    args_end();
    say("fanwire bridge " VERSION_TEXT " on " BOARD_NAME "\n");
}

const FLASH struct command console_commands[] = {
    COMMAND("help [TOPIC]", "this list, or one bus's part of it", help),
    COMMAND("echo [on|off]", "off also drops the prompt", set_echo),
    COMMAND("wait MS", "schedules run on meanwhile", wait),
    COMMAND("version", "", version),
    END_OF_COMMANDS,
};

static const FLASH struct command *find_command(void)
{
    for (uint8_t table = 0; command_tables[table]; table++) {
        for (const FLASH struct command *row = command_tables[table]; row->run; row++) {
            args_begin(workspace.line, row->usage);
            if (arg_is(row->usage))
                return row;
        }
    }
    fail("unknown command; try help");
}

// Nothing may be kept in a register across the call: see WHOLE_COMMAND.
OUT_OF_LINE static _Noreturn void run(const FLASH struct command *command)
{
    command->run();
    say("ok\n");
    end_command();
}

static void run_line(void)
{
    uint16_t length = line.in_comment ? line.comment_at : line.length;
    if (line.lost)
        fail("input was lost, so this line was not run: turn on XON/XOFF, or check the rate");
    if (length >= CONSOLE_LINE_SIZE)
        fail("the line is too long: %u characters at most", CONSOLE_LINE_SIZE - 1);
    // cppcheck-suppress arrayIndexOutOfBoundsCond ; fail() does not return
    workspace.line[length] = '\0';
    args_begin(workspace.line, NULL);
    if (!args_left())
        return;
    terminal_interrupted(); // an old Ctrl-C is not meant for this command
    bus_command_begins();
    run(find_command());
}

OUT_OF_LINE static void try_line(void)
{
    if (!__builtin_setjmp(after_command))
        run_line();
    bus_command_ends();
}

static void new_line(void)
{
    line.length = 0;
    line.in_comment = line.lost = false;
    line.escape = PLAIN;
    if (echo)
        say("> ");
}

static void rub_out(void)
{
    if (!line.length)
        return;
    line.length--;
    line.in_comment &= line.length > line.comment_at;
    if (echo)
        say("\b \b");
}

static void add(char character)
{
    if (character == '#' && !line.in_comment) {
        line.in_comment = true;
        line.comment_at = line.length;
    }
    if (line.length < CONSOLE_LINE_SIZE)
        workspace.line[line.length] =
            (char)(character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character);
    line.length += line.length < UINT16_MAX;
    if (echo)
        terminal_put(character);
}

// Cursor keys send ESC, then [ or O, then up to a letter or ~.
static bool is_in_escape_sequence(uint8_t byte)
{
    bool opens = line.escape == AFTER_ESCAPE && (byte == '[' || byte == 'O');
    bool inside = line.escape == IN_SEQUENCE;
    line.escape = byte == ESCAPE                    ? AFTER_ESCAPE
                  : opens || (inside && byte < '@') ? IN_SEQUENCE
                                                    : PLAIN;
    return byte == ESCAPE || opens || inside;
}

static void take(uint8_t byte)
{
    bool in_byte_order_mark = !line.length && (byte == 0xEF || byte == 0xBB || byte == 0xBF);
    if (byte == '\n' || byte == CONTROL_C) {
        if (echo)
            terminal_put('\n');
        if (byte == '\n')
            try_line();
        new_line();
    } else if (byte == TERMINAL_LOST) {
        line.lost = true;
    } else if (is_in_escape_sequence(byte) || in_byte_order_mark) {
        return;
    } else if (byte == BACKSPACE || byte == DELETE) {
        rub_out();
    } else if (byte == CONTROL_U) {
        while (line.length)
            rub_out();
    } else if (byte >= ' ' || byte == '\t') {
        add(byte == '\t' ? ' ' : (char)byte);
    }
}

void console_start(void)
{
    say("\nfanwire bridge " VERSION_TEXT "; type help\n");
    new_line();
}

bool console_poll(void)
{
    int16_t byte = terminal_get();
    if (byte == NO_BYTE)
        return false;
    take((uint8_t)byte);
    return true;
}
