#include "rig/vcd_writer.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "rig/files.h"
#include "rig/net.h"

// Fine enough to place every CPU cycle; sigrok's memory and time grow with anything finer.
#define STEP NS(10)

struct signal {
    struct vcd_writer *writer;
    const char *name;
    struct net *net;
    char code[3];
    struct signal *next;
};

struct vcd_writer {
    struct rig *rig;
    const char *path;
    FILE *file;
    uint64_t step;
    uint16_t count;
    struct signal *signals;
};

static void stamp(struct vcd_writer *writer)
{
    uint64_t step = (writer->rig->now + STEP / 2) / STEP;
    if (step != writer->step)
        fprintf(writer->file, "#%" PRIu64 "\n", step);
    writer->step = step;
}

static void write_level(void *context)
{
    const struct signal *signal = context;
    if (!signal->writer->file)
        return;
    stamp(signal->writer);
    fprintf(signal->writer->file, "%d%s\n", signal->net->level, signal->code);
}

static void add_signal(struct vcd_writer *writer, const char *name, struct net *net)
{
    struct signal **link = &writer->signals;
    for (; *link; link = &(*link)->next)
        if (strcmp((*link)->name, name) == 0)
            return;
    uint16_t index = writer->count++;
    *link = rig_alloc(writer->rig, sizeof **link);
    **link = (struct signal){
        writer, name, net, {(char)('a' + index % 26), (char)('A' + index / 26)}, NULL};
}

static bool choose_signals(struct vcd_writer *writer, const char *nets)
{
    struct rig *rig = writer->rig;
    if (!nets) {
        for (const struct net_name *entry = rig->net_names; entry; entry = entry->next)
            add_signal(writer, entry->name, entry->net);
        return true;
    }
    for (char *rest = rig_format(rig, "%s", nets); rest;) {
        const char *name = strsep(&rest, ",");
        struct net *net = net_require(rig, name);
        if (!net)
            return false;
        add_signal(writer, name, net);
    }
    return true;
}

static void close_file(void *context)
{
    struct vcd_writer *writer = context;
    if (writer->file)
        fclose(writer->file);
}

struct vcd_writer *vcd_record(struct rig *rig, const char *path, const char *nets)
{
    struct vcd_writer *writer = rig_alloc(rig, sizeof *writer);
    *writer = (struct vcd_writer){.rig = rig, .path = rig_format(rig, "%s", path), .step = NEVER};
    if (!choose_signals(writer, nets) || !files_may_write(rig, path, "--vcd"))
        return NULL;
    writer->file = fopen(path, "w");
    if (!writer->file) {
        rig_fail(rig, "cannot write %s: %s", path, strerror(errno));
        return NULL;
    }
    rig_defer(rig, close_file, writer);

    fputs("$version fanwire-sim $end\n$timescale 10 ns $end\n$scope module board $end\n",
          writer->file);
    for (const struct signal *signal = writer->signals; signal; signal = signal->next)
        fprintf(writer->file, "$var wire 1 %s %s $end\n", signal->code, signal->name);
    fputs("$upscope $end\n$enddefinitions $end\n", writer->file);
    for (struct signal *signal = writer->signals; signal; signal = signal->next) {
        write_level(signal);
        net_watch(signal->net, write_level, signal);
    }
    return writer;
}

bool vcd_finish(struct vcd_writer *writer)
{
    stamp(writer);
    bool failed = ferror(writer->file);
    failed |= fclose(writer->file) != 0;
    writer->file = NULL;
    return !failed || rig_fail(writer->rig, "cannot write %s: %s", writer->path, strerror(errno));
}
