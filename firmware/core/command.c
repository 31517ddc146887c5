#include "firmware/core/command.h"

#include "firmware/core/arithmetic.h"

// The values of lin_idle_sleep.
enum { SLEEP_FOR_NO_FAIL_SAFE, SLEEP_ALWAYS, SLEEP_NEVER };

// The first step counted may have been only a moment long.
NEAR_THE_STEP static bool has_lasted(uint16_t steps, uint16_t limit_ms)
{
    return limit_ms && steps > steps_in(limit_ms - 1) + 1;
}

static uint8_t source_of(const struct command *command, const struct registers *table)
{
    uint8_t source = SETTING_OF(table, source);
    return source == SOURCE_BUS && command->bus == COMMAND_BUS_NONE ? SOURCE_EXTERNAL : source;
}

OUT_OF_LINE void command_resume(struct command *command, struct registers *table,
                                enum command_origin origin, uint8_t mode, uint16_t target)
{
    command->origin = origin;
    table->mode = mode;
    table->target = target;
}

static void leave_to_source(struct command *command, struct registers *table,
                            enum command_origin origin)
{
    uint8_t source = command->source = source_of(command, table);
    uint8_t mode = source == SOURCE_EXTERNAL ? MODE_EXTERNAL
                   : source == SOURCE_CURVE  ? MODE_CURVE
                                             : SETTING_OF(table, power_on_mode);
    command_resume(command, table, origin, mode, SETTING_OF(table, power_on_target));
}

void command_power_on(struct command *command, struct registers *table)
{
    leave_to_source(command, table, ORIGIN_POWER_ON);
}

void command_resume_blind(struct command *command, struct registers *table)
{
    if (command->source == SOURCE_BUS)
        command_give(command, table, MODE_DUTY, table->fail_safe_duty);
}

void command_give(struct command *command, struct registers *table, uint8_t mode, uint16_t target)
{
    command_resume(command, table, ORIGIN_BUS, mode, target);
}

// The curve and the input take no target, so whoever chose them stays in charge.
void command_give_target(struct command *command, struct registers *table, uint16_t target)
{
    command_resume(command, table, table->mode < MODE_CURVE ? ORIGIN_BUS : command->origin,
                   table->mode, target);
}

void command_follow_source(struct command *command, struct registers *table)
{
    if (HAS_ALL_SETTINGS && source_of(command, table) != command->source)
        leave_to_source(command, table, command_is_sleep(command) ? ORIGIN_SLEEP : ORIGIN_SOURCE);
}

void command_hear_pulse(struct command *command)
{
    command->silent_steps = 0;
}

void command_hear_master(struct command *command)
{
    command_hear_pulse(command);
    if (command_is_sleep(command))
        command->origin = ORIGIN_SOURCE;
}

void command_sleep(struct command *command, struct registers *table)
{
    leave_to_source(command, table, ORIGIN_SLEEP);
    command->silent_steps = UINT16_MAX;
}

static bool is_bus_idle(const struct command *command)
{
    return has_lasted(command->silent_steps, LIN_IDLE_MS);
}

bool command_is_sleep_due(const struct command *command)
{
    return command_is_sleep(command) && is_bus_idle(command);
}

static bool is_master_lost(const struct command *command, const struct registers *table)
{
    bool watched = (HAS_ALL_SETTINGS ? command->source : source_of(command, table)) == SOURCE_BUS ||
                   command->origin == ORIGIN_BUS;
    return watched && has_lasted(command->silent_steps, command->timeout_ms);
}

static bool silence_means_sleep(const struct command *command, const struct registers *table,
                                bool lost)
{
    uint8_t rule = SETTING_OF(table, lin_idle_sleep);
    return command->bus == COMMAND_BUS_LIN && is_bus_idle(command) &&
           (rule == SLEEP_ALWAYS ||
            (rule == SLEEP_FOR_NO_FAIL_SAFE && lost && !table->fail_safe_duty));
}

struct demand command_decide(struct command *command, struct registers *table)
{
    count_up(&command->silent_steps);
    count_up(&command->steps_since_start);
    bool lost = is_master_lost(command, table);
    if (silence_means_sleep(command, table, lost))
        command_sleep(command, table);

    struct demand demand = demand_of_mode(&command->memory, table);
    uint16_t causes = lost ? CAUSE_BUS_LOST : 0;
    if (command->origin == ORIGIN_POWER_ON && table->mode == MODE_STOP) {
        causes |= CAUSE_NO_COMMAND;
        lost |= has_lasted(command->steps_since_start, table->bus_timeout_ms);
    }
    if (!is_mode_built_in(table->mode) || (HAS_CURVE && table->mode == MODE_CURVE &&
                                           (!table->ntc_fitted || table->causes & NTC_LOST_CAUSES)))
        lost = true;

    if (lost)
        demand = (struct demand){false, table->fail_safe_duty};
    if (command_is_sleep(command))
        demand.value = causes = 0;
    registers_set_causes(table, CAUSE_BUS_LOST | CAUSE_NO_COMMAND, causes);
    return demand;
}
