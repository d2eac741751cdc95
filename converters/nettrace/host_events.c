#include "converters/nettrace/host_events.h"

#include <stddef.h>

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The fields that pausetrace:process and pausetrace:cgroup_counters have too mean the same as there. */
static const struct nettrace_host_layout layouts[] = {
    [NETTRACE_HOST_PROCESS] = {"Process", NAMES("host_pid", "server_gc", "range_source", "joins"),
                               NAMES("comm", "runtime", "boot_id")},
    [NETTRACE_HOST_THREAD] = {"Thread", NAMES("host_tid"), NAMES(NULL)},
    [NETTRACE_HOST_CGROUP] = {"CgroupCounters",
                              NAMES("quota_us", "period_us", "throttled_ns", "throttled_periods", "all_seen"),
                              NAMES(NULL)},
    [NETTRACE_HOST_STALL] = {"StallEnd", NAMES("reason", "stall_ns"), NAMES(NULL)},
    [NETTRACE_HOST_LOSS] = {"Loss", NAMES("begin_ns", "end_ns", "count"), NAMES(NULL)},
};

const struct nettrace_host_layout *nettrace_host_layout(enum nettrace_host_event event)
{
    return &layouts[event];
}
