/* The container, Kubernetes pod or systemd unit that a cgroup stands for. */
#ifndef PAUSETRACE_CLI_OS_CONTAINER_H
#define PAUSETRACE_CLI_OS_CONTAINER_H

#include <glib.h>
#include <sys/types.h>

enum container_kind {
    CONTAINER_NONE,
    CONTAINER_PLAIN, /* "ci-runner", or the first 12 digits of its id. */
    CONTAINER_POD,   /* "namespace/pod/container", or as much of that as is known. */
    CONTAINER_UNIT,  /* "nginx.service" or "session-4.scope". */
};

/* From the path alone. */
enum container_kind container_kind(const char *cgroup);

/*
 * The name that a person uses, where the files of the container's engine give it, for g_free(). NULL for
 * CONTAINER_NONE. The host's files are looked for below `root`, which is "/" except in tests. No engine is
 * asked, so nothing here can hang. The name is other people's text, and may hold any byte.
 */
char *container_name(const char *cgroup, const char *root);

/*
 * With cgroup v1 a process has many paths. Of some, the most important first, this picks the first that
 * stands for something, or else the first that is not "/". Any may be NULL, and so is the result if all are.
 */
const char *container_pick_cgroup(const char *const *paths, size_t count);

/* That path, given the text of /proc/PID/cgroup, or the process. For g_free(); NULL if there is none. */
char *container_cgroup_in(const char *text);
char *container_cgroup_of(pid_t pid);

#endif
