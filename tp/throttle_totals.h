/* Reads the kernel's totals of throttling, and tells from two readings which quota was the cause. */
#ifndef PAUSETRACE_TP_THROTTLE_TOTALS_H
#define PAUSETRACE_TP_THROTTLE_TOTALS_H

#include "tp/quota.h"
#include "tp/values.h"

/* In place of an index: a quota that is not in the list. */
#define QUOTA_UNSEEN (-1)

/* Each is TP_UNKNOWN if it was not read. */
struct throttle_totals {
    int64_t local_ns; /* Of the process's own cgroup, whichever quota held it back. */
    int64_t ns[MAX_QUOTAS];
    int64_t periods[MAX_QUOTAS];
};

/* Only `local_ns`, which is always cheap to read. */
struct throttle_totals throttle_totals_read_local(const struct quotas *quotas);

/* All of them. Under cgroup v2 that takes a machine-wide lock, and gathers statistics from every CPU. */
struct throttle_totals throttle_totals_read(const struct quotas *quotas);

/* How long the process's cgroup has been throttled, or TP_UNKNOWN. */
int64_t throttle_totals_ns(const struct quotas *quotas, const struct throttle_totals *totals);

/* The quota that grants the least, or QUOTA_UNSEEN if the list is empty. */
int throttle_totals_tightest(const struct quotas *quotas);

/* The quota that did most of the throttling between two readings, or `otherwise` if they do not show it. */
int throttle_totals_cause(const struct quotas *quotas, const struct throttle_totals *before,
                          const struct throttle_totals *after, int otherwise);

/* The fields of an event. */
struct tp_cgroup_counters throttle_totals_describe(const struct quotas *quotas,
                                                   const struct throttle_totals *totals, int cause);

#endif
