#include "profiler/counters/quota_search.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "profiler/base/system.h"

#define PATIENCE_MS 100

static void set_address(struct sockaddr_un *address, const char *folder, const char *below)
{
    int room = sizeof address->sun_path;

    if (folder && snprintf(address->sun_path, (size_t)room, "%s%s/" QUOTA_SOCKET, folder, below) < room)
        address->sun_family = AF_UNIX;
}

/* -1 if nobody listens there. */
static int connect_to(const struct sockaddr_un *address)
{
    int fd = address->sun_family ? socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0) : -1;

    if (fd >= 0 && connect(fd, (const struct sockaddr *)address, sizeof *address) != 0)
        close_and_forget(&fd);
    return fd;
}

/* Tries the two folders in which liblttng-ust looks for a session daemon. */
static int connect_to_recorder(void)
{
    static struct sockaddr_un of_system;
    static struct sockaddr_un of_user;

    /* The environment is read only once, since the application may change it at any time. */
    if (!of_system.sun_family) {
        const char *home = secure_getenv("LTTNG_HOME");
        set_address(&of_system, "/var/run/lttng", "");
        set_address(&of_user, home ? home : secure_getenv("HOME"), "/.lttng");
    }

    int fd = connect_to(&of_system);
    return fd >= 0 ? fd : connect_to(&of_user);
}

bool quota_search(struct quotas *quotas)
{
    static struct cgroup_place place;
    struct quotas told;

    *quotas = quotas_find("/proc/self/cgroup", &place);
    struct pollfd answer = {quotas->all_seen ? -1 : connect_to_recorder(), POLLIN, 0};
    if (answer.fd < 0)
        return true;

    bool in_time = poll(&answer, 1, PATIENCE_MS) == 1;
    if (in_time && quotas_receive(&told, answer.fd)) {
        /* A recorder in a container of its own may see less. */
        if (told.all_seen || told.count > quotas->count) {
            quotas_finish(quotas);
            *quotas = told;
        } else {
            quotas_finish(&told);
        }
    }
    close_and_forget(&answer.fd);
    return in_time;
}
