#include "tp/throttle_totals.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NS_PER_US 1000

/* Leaves it empty if it cannot be read. */
static void read_stat(int fd, char *stat, size_t size)
{
    ssize_t length = fd < 0 ? 0 : pread(fd, stat, size - 1, 0);

    stat[length > 0 ? length : 0] = '\0';
}

static int64_t value_of(const char *stat, const char *key, int64_t scale)
{
    const char *line = strstr(stat, key);

    return line ? strtoll(line + strlen(key), NULL, 10) * scale : TP_UNKNOWN;
}

static int64_t time_in(const char *stat)
{
    int64_t ns = value_of(stat, "throttled_usec ", NS_PER_US);

    return ns != TP_UNKNOWN ? ns : value_of(stat, "throttled_time ", 1);
}

struct throttle_totals throttle_totals_read_local(const struct quotas *quotas)
{
    struct throttle_totals totals;
    char stat[128];

    for (int i = 0; i < MAX_QUOTAS; i++)
        totals.ns[i] = totals.periods[i] = TP_UNKNOWN;
    read_stat(quotas->local_fd, stat, sizeof stat);
    totals.local_ns = time_in(stat);
    return totals;
}

struct throttle_totals throttle_totals_read(const struct quotas *quotas)
{
    struct throttle_totals totals = throttle_totals_read_local(quotas);
    char stat[1024];

    for (uint32_t i = 0; i < quotas->count; i++) {
        read_stat(quotas->list[i].stat_fd, stat, sizeof stat);
        totals.ns[i] = time_in(stat);
        totals.periods[i] = value_of(stat, "nr_throttled ", 1);
    }
    return totals;
}

static int64_t sum(const int64_t *values, uint32_t count)
{
    int64_t total = TP_UNKNOWN;

    for (uint32_t i = 0; i < count; i++)
        if (values[i] != TP_UNKNOWN)
            total = (total == TP_UNKNOWN ? 0 : total) + values[i];
    return total;
}

int64_t throttle_totals_ns(const struct quotas *quotas, const struct throttle_totals *totals)
{
    return totals->local_ns != TP_UNKNOWN ? totals->local_ns : sum(totals->ns, quotas->count);
}

static double cpus_of(const struct quota *quota)
{
    return (double)quota->quota_us / (double)quota->period_us;
}

/* Of two equal quotas the outer one runs out first, since more threads draw on it. */
int throttle_totals_tightest(const struct quotas *quotas)
{
    int tightest = QUOTA_UNSEEN;

    for (int i = 0; i < (int)quotas->count; i++)
        if (tightest == QUOTA_UNSEEN || cpus_of(&quotas->list[i]) <= cpus_of(&quotas->list[tightest]))
            tightest = i;
    return tightest;
}

int throttle_totals_cause(const struct quotas *quotas, const struct throttle_totals *before,
                          const struct throttle_totals *after, int otherwise)
{
    int64_t local_ns = after->local_ns - before->local_ns;
    int64_t most_ns = 0;
    int cause = otherwise;

    if (after->local_ns != TP_UNKNOWN && local_ns <= 0)
        return otherwise;
    for (int i = 0; i < (int)quotas->count; i++) {
        if (before->ns[i] == TP_UNKNOWN || after->ns[i] == TP_UNKNOWN)
            return otherwise;
        if (after->ns[i] - before->ns[i] > most_ns) {
            most_ns = after->ns[i] - before->ns[i];
            cause = i;
        }
    }
    return !quotas->all_seen && most_ns < local_ns / 2 ? QUOTA_UNSEEN : cause;
}

struct tp_cgroup_counters throttle_totals_describe(const struct quotas *quotas,
                                                   const struct throttle_totals *totals, int cause)
{
    if (quotas->all_seen && !quotas->count)
        return (struct tp_cgroup_counters){.all_seen = 1};

    bool all_read = quotas->all_seen;
    for (uint32_t i = 0; i < quotas->count; i++)
        all_read &= totals->ns[i] != TP_UNKNOWN;
    return (struct tp_cgroup_counters){
        .quota_us = cause == QUOTA_UNSEEN ? TP_UNKNOWN : quotas->list[cause].quota_us,
        .period_us = cause == QUOTA_UNSEEN ? 0 : quotas->list[cause].period_us,
        .throttled_ns = throttle_totals_ns(quotas, totals),
        .throttled_periods = cause == QUOTA_UNSEEN ? TP_UNKNOWN : sum(totals->periods, quotas->count),
        .all_seen = (int8_t)(all_read || totals->local_ns != TP_UNKNOWN),
    };
}
