// One simulation: its clock, its event queue, and what went wrong in it.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Picoseconds since power-on. Every chip and part shares this one time line.
typedef uint64_t sim_time;

static inline sim_time picoseconds(double count)
{
    return (sim_time)(count + 0.5);
}

#define NEVER UINT64_MAX
#define SECONDS(n) picoseconds(1e12 * (n))
#define MS(n) picoseconds(1e9 * (n))
#define US(n) picoseconds(1e6 * (n))
#define NS(n) picoseconds(1e3 * (n))
#define IN_US(time) ((double)(time) / 1e6)
#define IN_MS(time) ((double)(time) / 1e9)
#define IN_SECONDS(time) ((double)(time) / 1e12)

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(index) __attribute__((format(printf, index, (index) + 1)))

enum { RIG_MESSAGE_SIZE = 1024 };

typedef void (*callback)(void *context);

struct event {
    struct rig *rig;
    callback fire;
    void *context;
    sim_time when;
    bool queued;
    struct event *next;
};

struct rig {
    sim_time now;
    sim_time horizon; // the running chip yields here: something else is due
    bool stopped;
    const char *scope; // prefix of the nets and keys being made: "" or "node1."

    struct event *events; // soonest first
    struct chip *chips;
    struct net_name *net_names;
    struct key *keys;
    struct kept_file *kept_files;
    struct cleanup *cleanups;

    char error[RIG_MESSAGE_SIZE]; // a wrong call or file; empty if there was none
    uint32_t violations;
    char first_violation[RIG_MESSAGE_SIZE];
    void (*on_violation)(const char *message);
};

struct rig *rig_new(void);
void rig_free(struct rig *rig);

// Zeroed memory and formatted text that live as long as the rig.
void *rig_alloc(struct rig *rig, size_t size);
char *rig_format(struct rig *rig, const char *format, ...) PRINTF_LIKE(2);
// Calls `release` from rig_free(), newest first.
void rig_defer(struct rig *rig, callback release, void *context);

// Runs every chip and part. Returns false if the run was stopped.
bool rig_run_until(struct rig *rig, sim_time end);
bool rig_run(struct rig *rig, sim_time duration);

// The caller's mistake: records it, stops the run and returns false.
bool rig_fail(struct rig *rig, const char *format, ...) PRINTF_LIKE(2);
// The firmware's mistake: records it and runs on.
void rig_violation(struct rig *rig, const char *format, ...) PRINTF_LIKE(2);

void event_init(struct event *event, struct rig *rig, callback fire, void *context);
// Replaces any earlier request. Events due at one time fire in the order asked for.
void event_at(struct event *event, sim_time when);
void event_after(struct event *event, sim_time delay);
void event_cancel(struct event *event);

// Adds ", item" to a list of choices in a buffer of RIG_MESSAGE_SIZE.
void list_append(char *list, const char *item);
