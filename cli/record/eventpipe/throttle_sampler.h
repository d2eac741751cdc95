/* Finds a process's CPU quotas, and reads their counters into a throttle_log as often as that needs. */
#ifndef PAUSETRACE_CLI_RECORD_EVENTPIPE_THROTTLE_SAMPLER_H
#define PAUSETRACE_CLI_RECORD_EVENTPIPE_THROTTLE_SAMPLER_H

#include <sys/types.h>

#include "cli/record/eventpipe/throttle_log.h"

struct throttle_sampler {
    struct throttle_log log;
    pid_t pid;
    struct cgroup_place place;
    struct quotas quotas;
    struct throttle_totals totals;
    int cause;
    int64_t searched_ns;
    int64_t throttled_ns; /* When the totals were last seen to rise, or 0. */
};

void throttle_sampler_init(struct throttle_sampler *sampler, pid_t pid);
void throttle_sampler_finish(struct throttle_sampler *sampler);

void throttle_sampler_read(struct throttle_sampler *sampler);
int64_t throttle_sampler_due_ns(const struct throttle_sampler *sampler);

#endif
