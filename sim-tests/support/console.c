#include "support/console.h"

#include <stdio.h>
#include <string.h>

#include "boards/serial_host.h"

enum { SCREEN_SIZE = 1 << 18 };

struct serial_host *keyboard;

static char printed[SCREEN_SIZE];
static size_t length;

static void on_byte(void *context, struct serial_byte byte)
{
    (void)context;
    if (byte.value != '\r' && length < SCREEN_SIZE - 1)
        printed[length++] = (char)byte.value;
}

void console_power_up(text image)
{
    power_up(image);
    keyboard = serial_host_new(board, on_byte, NULL);
    length = 0;
    run(MS(20));
    expect_contains(screen(), "type help\n> ");
}

void type(text characters)
{
    serial_host_send(keyboard, (const uint8_t *)characters, strlen(characters));
}

text screen(void)
{
    sim_time limit = rig->now + SECONDS(200);
    do {
        run(MS(1));
        assert_true(rig->now < limit);
    } while (board->busy->level || board->busy->changed_at + MS(2) > rig->now ||
             serial_host_quiet_for(keyboard) < MS(8));
    printed[length] = '\0';
    length = 0;
    return printed;
}

text ask(text pattern, ...)
{
    char line[2048];
    va_list args;
    va_start(args, pattern);
    vsnprintf(line, sizeof line, pattern, args);
    va_end(args);
    type(format("%s\r", line));

    text all = screen();
    size_t echo = strlen(line), total = strlen(all);
    assert_true(strncmp(all, line, echo) == 0 && strcmp(all + total - 2, "> ") == 0);
    return format("%.*s", (int32_t)(total - echo - 3), all + echo + 1);
}

text ask_promptly(text line)
{
    type(format("%s\r", line));
    for (sim_time limit = rig->now + SECONDS(10);
         length < 3 || memcmp(printed + length - 3, "\n> ", 3) != 0; assert_true(rig->now < limit))
        run(US(200));
    printed[length] = '\0';
    length = 0;
    return printed + strlen(line) + 1;
}

void check_error(text answer, text cause, text file, int32_t line)
{
    text error = strstr(answer, "error: ");
    check_contains(error ? error : format("no error in: %s", answer), cause, file, line);
    _assert_true(error && !strchr(error, '\n')[1], "the error is the last line", file, line);
}

struct board *node(uint8_t number)
{
    struct board *found = board;
    while (number--)
        found = found->next_node;
    return found;
}
