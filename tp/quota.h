/*
 * Finds the CPU quotas over a process, under cgroup v1 or v2.
 *
 * A container seldom sees the cgroups above its own, where a pod, a task or a slice has its limit. A recorder
 * outside it does, and tells any profiler that connects to QUOTA_SOCKET in LTTng's run folder.
 */
#ifndef PAUSETRACE_TP_QUOTA_H
#define PAUSETRACE_TP_QUOTA_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define QUOTA_SOCKET "pausetrace-quota"

/* If more than this are nested, the outer ones count as unseen. */
#define MAX_QUOTAS 8

struct quota {
    int64_t quota_us;
    int64_t period_us;
    int32_t stat_fd; /* Owned: cpu.stat of the cgroup that has the quota, or -1. */
};

struct quotas {
    int32_t version;  /* Of cgroups, or 0 if the process's cannot be seen. */
    int32_t all_seen; /* Whether the list goes up to the machine's root cgroup. */
    int32_t local_fd; /* Owned: the process's cpu.stat.local, which Linux has since 6.6; or -1. */
    uint32_t count;
    struct quota list[MAX_QUOTAS]; /* The innermost first. */
};

#define NO_QUOTAS ((struct quotas){.local_fd = -1})

/* Where a process's cgroup was last found. Begins as zeroes. */
struct cgroup_place {
    int version;
    char path[PATH_MAX]; /* As /proc/PID/cgroup has it. */
    bool mounted;
    char folder[PATH_MAX];
    size_t mount_length; /* The folder's first bytes are the mount point. */
};

/*
 * The quotas that the caller can see over the process that has this /proc/PID/cgroup. It reads several files
 * and allocates, so it is not for a GC callback.
 */
struct quotas quotas_find(const char *cgroup_file, struct cgroup_place *place);
void quotas_finish(struct quotas *quotas);

/* Pass quotas, with their descriptors, over a SOCK_SEQPACKET socket. Neither waits. */
bool quotas_send(const struct quotas *quotas, int socket_fd);
bool quotas_receive(struct quotas *quotas, int socket_fd);

#endif
