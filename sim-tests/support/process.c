#include "support/process.h"

#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "rig/lockstep.h"

#define STEP MS(1)

struct process process_start(text log_name, text command)
{
    struct process process = {0};
    snprintf(process.log, sizeof process.log, "%s", scratch_file(log_name, ""));
    text whole = format("exec >>%s 2>&1 </dev/null; %s", process.log, command);
    process.id = fork();
    assert_true(process.id >= 0);
    if (!process.id) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        // Tests send these, which `&` in a script and nohup would have it ignore.
        signal(SIGINT, SIG_DFL);
        signal(SIGHUP, SIG_DFL);
        execl("/bin/sh", "sh", "-c", whole, (char *)NULL);
        _exit(127);
    }
    return process;
}

static void reap(struct process *process, int32_t options)
{
    int32_t status;
    if (!process->id || waitpid(process->id, &status, options) != process->id)
        return;
    process->id = 0;
    process->status = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

bool process_has_ended(struct process *process)
{
    reap(process, WNOHANG);
    return !process->id;
}

struct outcome process_end(struct process *process, int32_t signal)
{
    if (process->id)
        kill(process->id, signal);
    reap(process, 0);
    return (struct outcome){process->status, shell_ok("cat %s", process->log)};
}

text lockstep_name(text purpose)
{
    return format("fanwire-%d-%s", getpid(), purpose);
}

text following(text name)
{
    return format("env FANWIRE_FOLLOW=%s LD_PRELOAD=" LOCKSTEP_LIBRARY ":$LD_PRELOAD", name);
}

text timed(void)
{
    return following(lockstep_name("shell"));
}

struct outcome timed_shell(text command, bool (*meanwhile)(sim_time now))
{
    static struct rig *owner; // a failed test leaves it behind
    if (owner)
        rig_free(owner);
    owner = rig_new();
    struct lockstep *lockstep = lockstep_open(owner, lockstep_name("shell"));
    assert_string_equal(owner->error, "");

    struct process process = process_start("said", command);
    for (sim_time now = 0; !process_has_ended(&process);) {
        sim_time leeway = lockstep_leeway(lockstep, now);
        if (leeway && meanwhile(now))
            lockstep_announce_input(lockstep);
        now += leeway < STEP ? leeway : STEP;
    }
    return process_end(&process, 0);
}
