/* Finds the CPU quota over this process, under cgroup v1 or v2. */
#ifndef PAUSETRACE_PROFILER_COUNTERS_QUOTA_H
#define PAUSETRACE_PROFILER_COUNTERS_QUOTA_H

#include <stdint.h>

struct quota {
    int64_t quota_us; /* 0 if there is none, and TP_UNKNOWN if the cgroup cannot be seen. */
    int64_t period_us;
    int stat_fd; /* Owned: cpu.stat of the cgroup that has the quota, or -1. */
};

/*
 * The tightest quota of the process's cgroup and of those of its ancestors that are mounted. It reads
 * several files and allocates, so it is not for a GC callback, nor for two threads at once.
 */
struct quota quota_find(void);

#endif
