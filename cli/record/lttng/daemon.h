/*
 * LTTng's session daemon. liblttng-ctl waits for ever on one that is stopped, so every request is made by
 * daemon_call(), in a child process and with a limit.
 */
#ifndef PAUSETRACE_CLI_RECORD_LTTNG_DAEMON_H
#define PAUSETRACE_CLI_RECORD_LTTNG_DAEMON_H

#include <sys/stat.h>

#include "cli/os/child.h"

#define DAEMON_SYSTEM_RUN_FOLDER "/var/run/lttng"

/* Where LTTng keeps the buffers of user space. A container's is often only 64 MiB. */
#define DAEMON_SHARED_MEMORY "/dev/shm"

/* The library with which a traced process talks to it. */
#define DAEMON_LIBRARY "liblttng-ust.so.1"

/* The name of its socket for applications goes on with the version of their protocol. */
#define DAEMON_SOCKET_PREFIX "lttng-ust-sock-"

struct daemon;

/* Finds the daemon that this user's requests go to, or starts one. */
struct daemon *daemon_create(GError **error);

/* Ends the daemon if pausetrace started it and nothing uses it any more. Accepts NULL. */
void daemon_destroy(struct daemon *daemon);

/* Once a request has timed out, later ones fail at once. */
bool daemon_call(struct daemon *daemon, child_work work, const void *argument, GString *answer,
                 GError **error);

/* For such work: turns a status of liblttng-ctl, negative for a failure, into "LTTng cannot WHAT: ...". */
bool daemon_check(int status, const char *what, GError **error);

/* Fails, with the remedy, if it may not open enough files to record on this many CPUs. */
bool daemon_check_descriptors(const struct daemon *daemon, int64_t cpus, GError **error);

/* Where its sockets are. Borrowed. */
const char *daemon_run_folder(const struct daemon *daemon);

/* The name of that socket, for g_free(); or NULL. */
char *daemon_find_socket(const char *run_folder, struct stat *status);

/* The names of the kernel tracepoints that it can record, for g_strfreev(); or NULL, with the remedy. */
GStrv daemon_kernel_tracepoints(struct daemon *daemon, GError **error);

/* Whether the process has told the daemon of our tracepoints. The daemon knows it by its id out here. */
bool daemon_hears(struct daemon *daemon, pid_t pid);

#endif
