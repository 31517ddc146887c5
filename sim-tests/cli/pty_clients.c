#include "cli/pty_clients.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <termios.h>
#include <unistd.h>

struct pty_clients {
    int32_t slave, events, watch, end;
    pthread_t thread;
    pthread_mutex_t lock;
    uint32_t count;
    bool dtr;
    atomic_bool dtr_rose;
};

static void take_event(struct pty_clients *clients, uint32_t kind)
{
    struct termios settings;
    if (kind & IN_OPEN) {
        clients->count++;
        if (!clients->dtr)
            clients->dtr_rose = true;
        clients->dtr = true;
    } else if (kind & IN_CLOSE && clients->count && --clients->count == 0) {
        clients->dtr = tcgetattr(clients->slave, &settings) == 0 && !(settings.c_cflag & HUPCL);
        tcflush(clients->slave, TCIFLUSH);
    }
}

// Returns how many have it open.
static uint32_t catch_up(struct pty_clients *clients)
{
    char buffer[4096];
    struct inotify_event event;
    pthread_mutex_lock(&clients->lock);
    for (ssize_t size; (size = read(clients->events, buffer, sizeof buffer)) > 0;) {
        for (size_t at = 0; at < (size_t)size; at += sizeof event + event.len) {
            memcpy(&event, buffer + at, sizeof event);
            if (event.wd == clients->watch)
                take_event(clients, event.mask);
        }
    }
    uint32_t count = clients->count;
    pthread_mutex_unlock(&clients->lock);
    return count;
}

// HUPCL must be read before the next client changes it, which a busy run is too slow for.
static void *keep_up(void *context)
{
    struct pty_clients *clients = context;
    struct pollfd ready[] = {{clients->events, POLLIN, 0}, {clients->end, POLLIN, 0}};
    while (poll(ready, COUNT_OF(ready), -1) < 0 || !ready[1].revents)
        catch_up(clients);
    return NULL;
}

static void stop_watching(void *context)
{
    const struct pty_clients *clients = context;
    eventfd_write(clients->end, 1);
    pthread_join(clients->thread, NULL);
    close(clients->end);
    close(clients->events);
}

struct pty_clients *pty_clients_watch(struct rig *rig, const char *device, int32_t slave)
{
    struct pty_clients *clients = rig_alloc(rig, sizeof *clients);
    clients->slave = slave;
    clients->events = inotify_init1(IN_NONBLOCK);
    pthread_mutex_init(&clients->lock, NULL);
    // inotify merges equal events that follow each other. The folder's own come between them.
    if (clients->events < 0 ||
        (clients->watch = inotify_add_watch(clients->events, device, IN_OPEN | IN_CLOSE)) < 0 ||
        inotify_add_watch(clients->events, "/dev/pts", IN_OPEN | IN_CLOSE) < 0 ||
        (clients->end = eventfd(0, 0)) < 0 ||
        (errno = pthread_create(&clients->thread, NULL, keep_up, clients)) != 0) {
        rig_fail(rig, "--pty: cannot watch who opens %s: %s", device, strerror(errno));
        return NULL;
    }
    rig_defer(rig, stop_watching, clients);
    return clients;
}

bool pty_clients_any(struct pty_clients *clients)
{
    return catch_up(clients) > 0;
}

bool pty_clients_raised_dtr(struct pty_clients *clients)
{
    catch_up(clients);
    return atomic_exchange(&clients->dtr_rose, false);
}
