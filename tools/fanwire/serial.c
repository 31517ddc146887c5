#include "tools/fanwire/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#include "tools/fanwire/clock.h"
#include "tools/fanwire/fail.h"

// The slowest stock bootloader needs a second of silence after our first try.
#define RESTART_S 2.8

static int32_t port = -1;
static double opened_at;

static const char *ports_here(void)
{
    static const char *const patterns[] = {"/dev/ttyUSB*", "/dev/ttyACM*", "/dev/cu.usb*"};
    glob_t found = {0};
    const char *list = "";
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        glob(patterns[i], i ? GLOB_APPEND : 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        list = text_of("%s %s", list, found.gl_pathv[i]);
    globfree(&found);
    return *list ? text_of("this computer has%s", list) : "no USB serial port is plugged in";
}

static _Noreturn void fail_to_open(const char *path)
{
    const char *cause = strerror(errno);
    const char *advice = errno == EACCES   ? "join the group that owns it, often dialout"
                         : errno == EBUSY  ? "close the program that has it"
                         : errno == ENOENT ? ports_here()
                                           : "it must be a serial port";
    fail(EXIT_WRONG_CALL, "cannot open %s: %s; %s", path, cause, advice);
}

int32_t serial_open(const char *path)
{
    if (!path || !*path)
        fail(EXIT_WRONG_CALL, "name the serial port with --port or FANWIRE_PORT; %s", ports_here());
    if (port >= 0)
        return port;
    struct termios settings;
    port = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (port < 0 || tcgetattr(port, &settings) != 0)
        fail_to_open(path);
    if (flock(port, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        fail(EXIT_REFUSED, "%s is in use by another program", path);
    opened_at = clock_now();
    interrupts_catch();

    // Without HUPCL, DTR stays up when we close the port. The next open then restarts no Arduino.
    cfmakeraw(&settings);
    settings.c_cflag = (settings.c_cflag & (tcflag_t) ~(HUPCL | CRTSCTS | CSTOPB)) | CLOCAL | CREAD;
    // A pseudo-terminal has no parity, and refuses a call that asks for that and changes nothing
    // else. So undo this, which a program that was killed has left set.
    settings.c_iflag &= (tcflag_t)~INPCK;
    tcsetattr(port, TCSANOW, &settings);
    tcflush(port, TCIOFLUSH);
    return port;
}

bool serial_await_restart(void)
{
    double left_s = opened_at + RESTART_S - clock_now();
    clock_sleep(left_s);
    return left_s > 0;
}

int32_t serial_read(uint8_t *bytes, size_t most, double first_s, double next_s)
{
    size_t count = 0;
    while (count < most) {
        struct pollfd ready = {port, POLLIN, 0};
        int32_t found = poll(&ready, 1, (int32_t)((count ? next_s : first_s) * 1000));
        if (found < 0 && errno == EINTR)
            continue;
        if (found <= 0)
            break;
        ssize_t got = read(port, bytes + count, most - count);
        if (got == 0 || (got < 0 && errno != EAGAIN))
            return -1;
        count += got > 0 ? (size_t)got : 0;
    }
    return (int32_t)count;
}
