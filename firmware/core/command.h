// Who commands the fan. Buses report events here, and nothing else assigns `mode` or `target`.
// docs/fan.md has the rules as a table.
#pragma once

#include "firmware/core/demand.h"

// A LIN bus that has been silent this long is idle.
enum { LIN_IDLE_MS = 4000 };

enum command_bus {
    COMMAND_BUS_PLAIN,
    COMMAND_BUS_LIN,  // its silence can mean sleep
    COMMAND_BUS_NONE, // the external input stands in for it
};

// How the command in force came about.
enum command_origin {
    ORIGIN_POWER_ON,
    ORIGIN_SOURCE, // the source's own, since a sleep or a change of source
    ORIGIN_BUS,
    ORIGIN_SLEEP, // the source's own too, but it waits for the master
};

struct command {
    // The image sets these two.
    uint8_t bus;
    uint16_t timeout_ms; // of silence; 0 is for ever

    uint8_t origin;
    uint8_t source; // as last followed
    uint16_t silent_steps, steps_since_start;
    struct demand_memory memory;
};

// Events.
void command_power_on(struct command *command, struct registers *table);
void command_resume(struct command *command, struct registers *table, enum command_origin origin,
                    uint8_t mode, uint16_t target);
void command_resume_blind(struct command *command, struct registers *table); // after a crash
void command_give(struct command *command, struct registers *table, uint8_t mode, uint16_t target);
void command_give_target(struct command *command, struct registers *table, uint16_t target);
void command_follow_source(struct command *command, struct registers *table); // it may be new
void command_hear_master(struct command *command);
void command_hear_pulse(struct command *command); // the bus has stirred, perhaps by noise
void command_sleep(struct command *command, struct registers *table);

// Call once in each step. It owns CAUSE_BUS_LOST and CAUSE_NO_COMMAND.
struct demand command_decide(struct command *command, struct registers *table);

static inline bool command_is_sleep(const struct command *command)
{
    return command->origin == ORIGIN_SLEEP;
}

// Whether the chip should power down. After a pulse it first listens for a master.
bool command_is_sleep_due(const struct command *command);
