// fanwire: sets up, commands and measures a fan from a PC. docs/tool.md is its manual.
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "tools/fanwire/commands.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/table.h"

enum { MANY = INT32_MAX };

static const struct command {
    const char *name, *arguments;
    int32_t least, most;
    bool has_json;
    void (*run)(const struct options *options);
    const char *summary;
} commands[] = {
    {"status", "", 0, 0, true, command_status, "what the fan does, why, and what to check"},
    {"speed", "1500|40%|curve|input|stop", 1, 2, false, command_speed,
     "a speed in rpm, a duty, or what to follow"},
    {"get", "NAME...", 1, MANY, true, command_get, "read registers, in whole units"},
    {"set", "NAME=VALUE...", 1, MANY, false, command_set,
     "write them, and wait until they are saved"},
    {"names", "", 0, 0, false, command_names, "every register, with its range and meaning"},
    {"dump", "", 0, 0, true, command_dump, "print every setting"},
    {"load", "FILE", 1, 1, false, command_load, "check a file of settings, and store them"},
    {"watch", "[SECONDS]", 0, 1, false, command_watch, "live charts; into a pipe or a file, CSV"},
    {"tune", "[FILE.svg]", 0, 1, false, command_tune, "measure the fan, draw it, and store that"},
    {"scan", "[FIRST [LAST]]", 0, 2, true, command_scan,
     "find fans, at the usual rates and parities"},
    {"address", "SERIAL UNIT|all [FIRST]", 1, 2, false, command_address,
     "give one fan its address, or number all new ones"},
    {"show", "[SERIAL]", 0, 1, false, command_show, "make a fan surge, to tell which it is"},
    {"update", "FILE.hex", 1, 1, false, command_update, "send a fan a new image over its bus"},
};

static void print_help(void)
{
    puts("usage: fanwire --port DEVICE [OPTION...] COMMAND\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        printf("  %s %-*s %s\n", commands[i].name, 32 - (int32_t)strlen(commands[i].name),
               commands[i].arguments, commands[i].summary);
    puts("\n"
         "  --port DEVICE                     the serial port; or set FANWIRE_PORT\n"
         "  --via modbus|lin|imotion          LIN and iMOTION go through a bridge\n"
         "  --unit N                          the address: 129 on Modbus, 1 on LIN\n"
         "  --serial 0x0D001234               on Modbus, in place of the address\n"
         "  --baud N                          9600 on Modbus, 19200 on LIN\n"
         "  --parity even|odd|none            even, on Modbus\n"
         "  --json                            for status, get, dump and scan\n"
         "  --version, --help\n\n"
         "Exit status: 0; 1 if the fan refused or did not answer; 2 for a wrong call or file.");
}

static const struct command *find_command(const char *name)
{
    const struct command *nearest = commands;
    for (const struct command *each = commands; each < commands + COUNT_OF(commands); each++) {
        if (strcasecmp(name, each->name) == 0)
            return each;
        if (edit_distance(name, each->name) < edit_distance(name, nearest->name))
            nearest = each;
    }
    if (strcasecmp(name, "stop") == 0 || strcasecmp(name, "start") == 0)
        fail(EXIT_WRONG_CALL, "there is no command '%s'; use `speed 1500` or `speed stop`", name);
    fail(EXIT_WRONG_CALL, "there is no command '%s'; the nearest is %s, and --help lists them all",
         name, nearest->name);
}

static void run(const struct options *options)
{
    if (!options->word_count)
        fail(EXIT_WRONG_CALL, "give a command, such as status; --help lists them");
    const struct command *command = find_command(options->words[0]);
    int32_t count = options->word_count - 1;
    if (count < command->least || count > command->most)
        fail(EXIT_WRONG_CALL, "usage: fanwire %s %s", command->name, command->arguments);
    if (options->json && !command->has_json)
        fail(EXIT_WRONG_CALL, "%s has no --json", command->name);
    command->run(options);
}

int main(int argc, char **argv)
{
    struct options options = options_parse(argc, argv);
    if (options.help || (options.word_count && strcmp(options.words[0], "help") == 0))
        print_help();
    else if (options.version)
        puts("fanwire " FANWIRE_VERSION);
    else
        run(&options);
    // A reader that has had enough is no error.
    if ((fflush(stdout) != 0 || ferror(stdout)) && !is_interrupted())
        fail(EXIT_WRONG_CALL, "cannot write the output: %s", strerror(errno));
    return 0;
}
