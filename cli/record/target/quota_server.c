#include "cli/record/target/quota_server.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "tp/quota.h"

#define RETRY_MS 1000

/* Whoever can reach the socket can take no more of the recorder's time than one answer in this long. */
#define REST_MS 2

struct quota_server {
    struct sockaddr_un address;
    int listen_fd; /* -1 until the socket is ours. */
    ino_t inode;
    int stop_fd;
    pthread_t thread;
    bool started;
    struct cgroup_place place;
};

static int open_socket(void)
{
    return socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

/* 0 if there is no socket at the address. */
static ino_t inode_at(const struct sockaddr_un *address)
{
    struct stat status;

    return lstat(address->sun_path, &status) == 0 && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

/* Whether the socket is one that a killed recording left. */
static bool is_abandoned(const struct sockaddr_un *address)
{
    int fd = inode_at(address) ? open_socket() : -1;

    if (fd < 0)
        return false;
    bool refused = connect(fd, (const struct sockaddr *)address, sizeof *address) && errno == ECONNREFUSED;
    close(fd);
    return refused;
}

static void try_to_listen(struct quota_server *server)
{
    const struct sockaddr_un *address = &server->address;

    if (is_abandoned(address))
        unlink(address->sun_path);

    int fd = open_socket();
    if (fd < 0)
        return;
    if (bind(fd, (const struct sockaddr *)address, sizeof *address) || listen(fd, SOMAXCONN)) {
        close(fd);
        return;
    }
    /* As with LTTng's own socket for applications, the folder decides who may connect. */
    fchmodat(AT_FDCWD, address->sun_path, 0666, AT_SYMLINK_NOFOLLOW);
    server->inode = inode_at(address);
    server->listen_fd = fd;
}

static void answer(struct quota_server *server)
{
    int fd = accept4(server->listen_fd, NULL, NULL, SOCK_CLOEXEC);
    struct ucred peer;
    socklen_t size = sizeof peer;

    if (fd < 0)
        return;
    /* The kernel gives the id as we know it, or 0 for a process outside our pid namespace. */
    if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.pid > 0) {
        char cgroup_file[32];
        snprintf(cgroup_file, sizeof cgroup_file, "/proc/%d/cgroup", (int)peer.pid);
        struct quotas quotas = quotas_find(cgroup_file, &server->place);
        quotas_send(&quotas, fd);
        quotas_finish(&quotas);
    }
    close(fd);
}

/* The recorder forks at any time, so this thread uses only libc, whose locks are safe across a fork. */
static void *serve(void *data)
{
    struct quota_server *server = data;

    for (;;) {
        struct pollfd fds[] = {{server->stop_fd, POLLIN, 0}, {server->listen_fd, POLLIN, 0}};
        poll(fds, G_N_ELEMENTS(fds), server->listen_fd < 0 ? RETRY_MS : -1);
        if (fds[0].revents)
            return NULL;
        if (server->listen_fd < 0)
            try_to_listen(server);
        else
            answer(server);
        poll(fds, 1, REST_MS);
    }
}

struct quota_server *quota_server_create(const char *run_folder)
{
    struct quota_server *server = g_new0(struct quota_server, 1);
    int room = sizeof server->address.sun_path;
    sigset_t all;
    sigset_t before;

    server->address.sun_family = AF_UNIX;
    server->listen_fd = -1;
    server->stop_fd = eventfd(0, EFD_CLOEXEC);
    if (server->stop_fd < 0 ||
        g_snprintf(server->address.sun_path, (gulong)room, "%s/" QUOTA_SOCKET, run_folder) >= room)
        return server;

    try_to_listen(server);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    server->started = pthread_create(&server->thread, NULL, serve, server) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return server;
}

void quota_server_destroy(struct quota_server *server)
{
    if (!server)
        return;
    if (server->started) {
        eventfd_write(server->stop_fd, 1);
        pthread_join(server->thread, NULL);
    }
    if (server->listen_fd >= 0) {
        if (inode_at(&server->address) == server->inode)
            unlink(server->address.sun_path);
        close(server->listen_fd);
    }
    if (server->stop_fd >= 0)
        close(server->stop_fd);
    g_free(server);
}
