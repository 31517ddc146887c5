#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "tools/fanwire/clock.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/link.h"
#include "tools/fanwire/serial.h"

#define CONTROL_C "\x03"
#define ERROR "error: "
#define COMMAND_S 3.0
#define GREETING_S 0.7

enum { CONSOLE_BAUD = 57600, MOST_ANSWER_BYTES = 16384 };

static int32_t port = -1;
static struct route route;
static char answer[MOST_ANSWER_BYTES];
static const char *last_error = "";
static bool kept_lin_alive; // before we came

const char *bridge_last_error(void)
{
    return last_error;
}

static enum link_result result_of(const char *cause)
{
    static const struct {
        const char *words;
        enum link_result result;
    } known[] = {
        {"code 0x31", LINK_NO_REGISTER}, {"exception 2", LINK_NO_REGISTER},
        {"exception 3", LINK_REFUSED},   {"code 0x21", LINK_BUSY},
        {"exception 6", LINK_BUSY},      {"no response", LINK_SILENT},
        {"no reply", LINK_SILENT},
    };
    last_error = text_of("%.*s", (int32_t)strcspn(cause, "\n"), cause);
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strstr(cause, known[i].words))
            return known[i].result;
    return LINK_GARBLED;
}

static enum link_result await_end(double timeout_s)
{
    char *line = answer, *end = answer;
    double deadline = clock_now() + timeout_s;
    while (end < answer + sizeof answer - 1 && clock_now() < deadline) {
        uint8_t byte;
        int32_t count = serial_read(&byte, 1, 0.1, 0);
        if (count < 0)
            return LINK_GONE;
        if (!count || (byte < ' ' && byte != '\n'))
            continue;
        *end++ = (char)byte;
        *end = '\0';
        if (byte != '\n')
            continue;
        if (strncmp(line, ERROR, strlen(ERROR)) == 0)
            return result_of(line + strlen(ERROR));
        if (strcmp(line, "ok\n") == 0) {
            *line = '\0';
            return LINK_OK;
        }
        line = end;
    }
    last_error = "the bridge itself has fallen silent";
    return LINK_SILENT;
}

enum link_result bridge_ask(const char *command, double timeout_s, const char **lines)
{
    answer[0] = '\0';
    if (lines)
        *lines = answer;
    tcflush(port, TCIFLUSH);
    return dprintf(port, "%s\n", command) < 0 ? LINK_GONE : await_end(timeout_s);
}

// Ctrl-C ends whatever the console was doing, and that may still say `ok` or an error.
static bool greet(void)
{
    uint8_t old[MOST_ANSWER_BYTES];
    if (write(port, CONTROL_C, 1) != 1)
        return false;
    serial_read(old, sizeof old, 0.03, 0.03);
    return bridge_ask("echo off", GREETING_S, NULL) == LINK_OK &&
           bridge_ask("version", GREETING_S, NULL) == LINK_OK && strstr(answer, "fanwire bridge");
}

// A LIN fan fails safe on a silent bus, so the bridge goes on sending a header that nobody owns.
static void leave(void)
{
    enum link_result result = bridge_ask("echo on", GREETING_S, NULL);
    if (result != LINK_OK || !(route.via == VIA_LIN || kept_lin_alive))
        return;
    if (route.via != VIA_LIN)
        bridge_ask("lin open 19200", GREETING_S, NULL);
    bridge_ask("lin schedule clear", GREETING_S, NULL);
    bridge_ask("lin slot 500 read 0x3f 1", GREETING_S, NULL);
    bridge_ask("lin schedule start", GREETING_S, NULL);
}

static void open_console(void)
{
    port = serial_open(route.port);
    if (!serial_set_rate(port, CONSOLE_BAUD) || !(greet() || (serial_await_restart() && greet())))
        fail(EXIT_REFUSED,
             "no bridge answers on %s. LIN and iMOTION go through a board that runs the image "
             "`bridge`: is it flashed, and is this its port?",
             route.port);
    kept_lin_alive =
        bridge_ask("lin schedule", GREETING_S, NULL) == LINK_OK && strstr(answer, "read 0x3f");
    atexit(leave);
}

static void follow(const struct route *wanted)
{
    route = *wanted;
    if (port < 0)
        open_console();
    const char *bus = route.via == VIA_LIN ? "lin" : "imotion";
    if (bridge_ask(text_of("%s open %u", bus, route.baud), COMMAND_S, NULL) != LINK_OK)
        fail(EXIT_REFUSED, "the bridge cannot open %s: %s", bus, last_error);
}

static enum link_result read_block(uint16_t address, uint8_t count, uint16_t *values)
{
    for (uint8_t i = 0; i < count; i++) {
        char command[40];
        uint16_t echo;
        if (route.via == VIA_LIN)
            snprintf(command, sizeof command, "lin get %d %d", route.unit, address + i);
        else
            snprintf(command, sizeof command, "imotion reg %d", address + i);
        enum link_result result = bridge_ask(command, COMMAND_S, NULL);
        if (result != LINK_OK)
            return result;
        char *end;
        echo = (uint16_t)strtoul(answer, &end, 10);
        if (*end != ':' || echo != address + i)
            return LINK_GARBLED;
        values[i] = (uint16_t)strtoul(end + 1, NULL, 10);
    }
    return LINK_OK;
}

// LIN has one refusal for an address and a value alike, so a read tells them apart.
static enum link_result write_block(uint16_t address, uint8_t count, const uint16_t *values)
{
    for (uint8_t i = 0; i < count; i++) {
        char command[40];
        if (route.via == VIA_LIN)
            snprintf(command, sizeof command, "lin set %d %d %d", route.unit, address + i,
                     values[i]);
        else
            snprintf(command, sizeof command, "imotion reg %d %d", address + i, values[i]);
        enum link_result result = bridge_ask(command, COMMAND_S, NULL);
        if (result == LINK_NO_REGISTER && read_block(address + i, 1, &(uint16_t){0}) == LINK_OK)
            return LINK_REFUSED;
        if (result != LINK_OK)
            return result;
    }
    return LINK_OK;
}

const struct link bridge_link = {follow, read_block, write_block};
