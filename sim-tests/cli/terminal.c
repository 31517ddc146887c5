#include "cli/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "boards/serial_host.h"

#define QUIET_TIME MS(100)
#define MOST_LAG MS(100)  // a simulation that falls further behind does not race to catch up
#define BOOT_TIME MS(450) // a bootloader has blinked its LED by then, and still listens

enum { END_OF_TEXT = 0x04 }; // Ctrl-D

struct terminal {
    struct board *board;
    struct serial_host *host;
    int32_t input, output, pty_slave;
    const char *link;
    bool live, ended;
    uint8_t last_input;
    struct termios saved;
    sim_time wall_origin;
    bool flashing;
    sim_time boot_ready;
    uint8_t held[SERIAL_HOST_QUEUE];
    size_t held_count, unwanted_bytes;
};

static sim_time wall_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (sim_time)now.tv_sec * SECONDS(1) + (sim_time)now.tv_nsec * NS(1);
}

// A pipe wants lines to end with LF alone. A device that nobody reads may drop what it is sent.
static void on_byte(void *context, struct serial_byte byte)
{
    const struct terminal *terminal = context;
    bool is_console = terminal->board->busy;
    if (is_console && !terminal->live && byte.value == '\r')
        return;
    if (write(terminal->output, &byte.value, 1) < 0 && !terminal->link)
        terminal->board->rig->stopped = true;
}

static void close_terminal(void *context)
{
    const struct terminal *terminal = context;
    if (terminal->link) {
        unlink(terminal->link);
        close(terminal->pty_slave);
        close(terminal->input);
    } else if (terminal->live) {
        tcsetattr(terminal->input, TCSANOW, &terminal->saved);
    }
}

// Holding the far end open keeps the device alive from one client to the next.
static bool open_pty(struct terminal *terminal, const char *path)
{
    struct rig *rig = terminal->board->rig;
    int32_t master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (master < 0 || grantpt(master) != 0 || unlockpt(master) != 0)
        return rig_fail(rig, "cannot make a pseudo-terminal: %s", strerror(errno));
    terminal->input = terminal->output = master;
    terminal->pty_slave = open(ptsname(master), O_RDWR | O_NOCTTY);
    struct termios raw;
    tcgetattr(terminal->pty_slave, &raw);
    cfmakeraw(&raw);
    tcsetattr(terminal->pty_slave, TCSANOW, &raw);

    // Only a link that an earlier run left behind is replaced.
    char target[32] = "";
    struct stat status;
    if (readlink(path, target, sizeof target - 1) > 0 && strncmp(target, "/dev/pts/", 9) == 0 &&
        (stat(path, &status) != 0 || strcmp(target, ptsname(master)) == 0))
        unlink(path);
    if (symlink(ptsname(master), path) != 0)
        return rig_fail(rig, "--pty: cannot make %s: %s", path, strerror(errno));
    terminal->link = path;
    fprintf(stderr, "fanwire-sim: port A is %s; Ctrl-C ends the run\n", path);
    return true;
}

// At a keyboard, the image does the echoing and the line editing.
static void open_stdio(struct terminal *terminal)
{
    terminal->input = STDIN_FILENO;
    terminal->output = STDOUT_FILENO;
    terminal->live = tcgetattr(STDIN_FILENO, &terminal->saved) == 0;
    struct termios keys = terminal->saved;
    keys.c_lflag &= (tcflag_t) ~(ICANON | ECHO);
    if (terminal->live)
        tcsetattr(STDIN_FILENO, TCSANOW, &keys);
}

struct terminal *terminal_open(struct board *board, const char *pty_path)
{
    if (board->lin_host && !board->busy && !board->chip->boot_start) {
        rig_fail(board->rig, "a serial device cannot carry LIN's break; drive this image with "
                             "--set lin.send=..., or attach it to the bridge");
        return NULL;
    }
    struct terminal *terminal = rig_alloc(board->rig, sizeof *terminal);
    *terminal = (struct terminal){board, .live = true, .wall_origin = wall_clock()};
    if (!pty_path)
        open_stdio(terminal);
    else if (!open_pty(terminal, pty_path))
        return NULL;
    rig_defer(board->rig, close_terminal, terminal);
    terminal->host = serial_host_new(board, on_byte, terminal);
    return terminal;
}

static void keep_pace(struct terminal *terminal)
{
    sim_time simulated = terminal->board->rig->now, wall = wall_clock() - terminal->wall_origin;
    if (simulated > wall)
        usleep((useconds_t)IN_US(simulated - wall));
    else if (wall - simulated > MOST_LAG)
        terminal->wall_origin += wall - simulated - MOST_LAG;
}

static bool is_waiting_for_input(const struct terminal *terminal)
{
    const struct board *board = terminal->board;
    return serial_host_quiet_for(terminal->host) >= QUIET_TIME &&
           !(board->busy &&
             (board->busy->level || board->rig->now < board->busy->changed_at + QUIET_TIME));
}

// A pty has no DTR to reset the board with, so avrdude's first words do that.
static void reset_for_avrdude(struct terminal *terminal, const uint8_t *bytes, size_t count)
{
    // It sends STK500's greeting twice without wanting an answer. A late one would confuse it.
    static const struct {
        const char *bytes;
        size_t count, unwanted_bytes;
    } greetings[] = {{"\x30\x20", 2, 4}, {"\x1B\x01\x00\x01\x0E\x01\x14", 7, 0}};
    struct chip *chip = terminal->board->chip;
    for (size_t i = 0; i < COUNT_OF(greetings); i++) {
        if (count < greetings[i].count ||
            memcmp(bytes, greetings[i].bytes, greetings[i].count) != 0)
            continue;
        chip_press_reset(chip);
        terminal->flashing = true;
        terminal->boot_ready = chip->rig->now + BOOT_TIME;
        terminal->unwanted_bytes = greetings[i].unwanted_bytes;
    }
}

static void release_held(struct terminal *terminal)
{
    size_t dropped = terminal->unwanted_bytes < terminal->held_count ? terminal->unwanted_bytes
                                                                     : terminal->held_count;
    terminal->unwanted_bytes -= dropped;
    serial_host_send(terminal->host, terminal->held + dropped, terminal->held_count - dropped);
    terminal->held_count = 0;
}

// Returns false while the input must wait for the bootloader.
static bool follow_flashing(struct terminal *terminal)
{
    if (terminal->board->rig->now < terminal->boot_ready)
        return false;
    if (terminal->held_count)
        release_held(terminal);
    terminal->flashing &= chip_is_in_bootloader(terminal->board->chip);
    return true;
}

static void pass_on(struct terminal *terminal, const uint8_t *bytes, size_t count)
{
    if (terminal->link && terminal->board->chip->boot_start && !terminal->flashing)
        reset_for_avrdude(terminal, bytes, count);
    if (terminal->flashing) {
        memcpy(terminal->held, bytes, count);
        terminal->held_count = count;
    } else {
        serial_host_send(terminal->host, bytes, count);
    }
}

void terminal_pump(struct terminal *terminal)
{
    if (terminal->live)
        keep_pace(terminal);
    if (!follow_flashing(terminal))
        return;
    size_t room = serial_host_room(terminal->host);
    struct pollfd ready = {terminal->input, POLLIN, 0};
    // A pipe with nothing in it yet slows the run to about real time.
    int32_t wait_ms = !terminal->live && is_waiting_for_input(terminal);
    if (terminal->ended || !room || poll(&ready, 1, wait_ms) <= 0)
        return;

    uint8_t bytes[SERIAL_HOST_QUEUE];
    ssize_t count = read(terminal->input, bytes, room);
    bool at_keyboard = terminal->live && !terminal->link;
    if (count > 0 && !(at_keyboard && bytes[0] == END_OF_TEXT)) {
        pass_on(terminal, bytes, (size_t)count);
        terminal->last_input = bytes[count - 1];
    } else if (!terminal->link) {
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
