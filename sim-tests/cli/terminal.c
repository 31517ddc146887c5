#include "cli/terminal.h"

#include <poll.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "boards/serial_host.h"

#define QUIET_TIME MS(100)

enum { END_OF_TEXT = 0x04 }; // Ctrl-D

struct terminal {
    struct board *board;
    struct serial_host *host;
    bool live, ended;
    uint8_t last_input;
    struct termios saved;
};

// A pipe wants lines to end with LF alone.
static void on_byte(void *context, struct serial_byte byte)
{
    const struct terminal *terminal = context;
    bool is_console = terminal->board->busy;
    if (is_console && !terminal->live && byte.value == '\r')
        return;
    if (write(STDOUT_FILENO, &byte.value, 1) < 0)
        terminal->board->rig->stopped = true;
}

static void restore_keyboard(void *context)
{
    const struct terminal *terminal = context;
    tcsetattr(STDIN_FILENO, TCSANOW, &terminal->saved);
}

struct terminal *terminal_open(struct board *board)
{
    struct terminal *terminal = rig_alloc(board->rig, sizeof *terminal);
    terminal->board = board;
    terminal->host = serial_host_new(board, on_byte, terminal);
    terminal->live = tcgetattr(STDIN_FILENO, &terminal->saved) == 0;
    if (terminal->live) {
        // At a keyboard, the image does the echoing and the line editing.
        struct termios keys = terminal->saved;
        keys.c_lflag &= (tcflag_t) ~(ICANON | ECHO);
        tcsetattr(STDIN_FILENO, TCSANOW, &keys);
        rig_defer(board->rig, restore_keyboard, terminal);
    }
    return terminal;
}

bool terminal_is_live(const struct terminal *terminal)
{
    return terminal->live;
}

static bool is_waiting_for_input(const struct terminal *terminal)
{
    const struct board *board = terminal->board;
    return serial_host_quiet_for(terminal->host) >= QUIET_TIME &&
           !(board->busy &&
             (board->busy->level || board->rig->now < board->busy->changed_at + QUIET_TIME));
}

void terminal_pump(struct terminal *terminal)
{
    size_t room = serial_host_room(terminal->host);
    struct pollfd ready = {STDIN_FILENO, POLLIN, 0};
    // A pipe with nothing in it yet slows the run to about real time.
    int32_t wait_ms = !terminal->live && is_waiting_for_input(terminal);
    if (terminal->ended || !room || poll(&ready, 1, wait_ms) <= 0)
        return;

    uint8_t bytes[SERIAL_HOST_QUEUE];
    ssize_t count = read(STDIN_FILENO, bytes, room);
    if (count > 0 && !(terminal->live && bytes[0] == END_OF_TEXT)) {
        serial_host_send(terminal->host, bytes, (size_t)count);
        terminal->last_input = bytes[count - 1];
    } else {
        terminal->ended = true;
        // A script's last line counts even without its line end.
        if (terminal->board->busy && terminal->last_input && !strchr("\r\n", terminal->last_input))
            serial_host_send(terminal->host, (const uint8_t *)"\n", 1);
    }
}

bool terminal_is_answered(const struct terminal *terminal)
{
    return terminal->ended && is_waiting_for_input(terminal);
}
