#include "support/shell.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>

enum { COMMAND_SIZE = 8192, OUTPUT_SIZE = 1 << 20 };

struct outcome shell(text pattern, ...)
{
    static char output[OUTPUT_SIZE];
    // A nested make must not inherit the settings of the one that runs the tests.
    char command[COMMAND_SIZE] =
        "exec 2>&1 </dev/null; unset MAKEFLAGS MAKELEVEL MFLAGS BOARD F_CPU PROFILE SOAK; ";
    size_t used = strlen(command);
    va_list args;
    va_start(args, pattern);
    vsnprintf(command + used, sizeof command - used, pattern, args);
    va_end(args);

    FILE *pipe = popen(command, "r");
    assert_non_null(pipe);
    output[fread(output, 1, sizeof output - 1, pipe)] = '\0';
    int32_t status = pclose(pipe);
    return (struct outcome){WIFEXITED(status) ? WEXITSTATUS(status) : -1, output};
}

text check_success(struct outcome outcome, text file, int32_t line)
{
    if (outcome.status != 0) {
        print_error("exit status %d:\n%.900s\n", outcome.status, outcome.output);
        _fail(file, line);
    }
    return outcome.output;
}

text scratch_path(text name)
{
    enum { KEPT = 64 };
    static char paths[KEPT][256];
    static size_t next;
    char *path = paths[next++ % KEPT];
    if (next == 1) // what an earlier run left must not change this one
        assert_int_equal(system(format("rm -rf build/scratch/%s", program_invocation_short_name)),
                         0);
    mkdir("build/scratch", 0777);
    mkdir(format("build/scratch/%s", program_invocation_short_name), 0777);
    snprintf(path, sizeof paths[0], "build/scratch/%s/%s", program_invocation_short_name, name);
    return path;
}

text scratch_file(text name, text contents)
{
    text path = scratch_path(name);
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(contents, file);
    assert_int_equal(fclose(file), 0);
    return path;
}

text capture_path(text name)
{
    text folder = getenv("CAPTURES");
    if (!folder || !*folder)
        skip();
    return format("%s/%s", folder, name);
}

size_t count_of(text whole, text part)
{
    size_t count = 0;
    for (; (whole = strstr(whole, part)); whole++)
        count++;
    return count;
}

// About 25 samples a bit, from the file's 100 million a second.
static text sigrok(text vcd, text net, uint32_t baud)
{
    return format("sigrok-cli -I vcd:downsample=%u -i %s -P uart:rx=%s:baudrate=%u", 4000000 / baud,
                  vcd, net, baud);
}

text sigrok_uart(text vcd, text net, uint32_t baud, text options)
{
    return shell_ok("%s%s -A uart=rx-data:rx-warnings:rx-parity-err | cut -d' ' -f2- | xargs",
                    sigrok(vcd, net, baud), options);
}

text sigrok_lin(text vcd, text net, uint32_t baud)
{
    return shell_ok("%s,lin -A lin", sigrok(vcd, net, baud));
}
