#include "profiler/counters/cgroup.h"

#include <stdlib.h>
#include <string.h>

#include "profiler/counters/quota.h"
#include "profiler/emit/emit.h"

/* The suspender swaps `in_use` with a fresh `spare`, so it never waits, opens or closes. */
static struct quota in_use = {.quota_us = TP_UNKNOWN, .stat_fd = -1};
static struct quota spare = {.stat_fd = -1};
static bool spare_is_fresh;
static pthread_mutex_t spare_lock = PTHREAD_MUTEX_INITIALIZER;

void cgroup_refresh(void)
{
    struct quota found = quota_find();

    pthread_mutex_lock(&spare_lock);
    int stale_fd = spare.stat_fd;
    spare = found;
    spare_is_fresh = true;
    pthread_mutex_unlock(&spare_lock);
    close_and_forget(&stale_fd);
}

static void take_spare_if_fresh(void)
{
    if (pthread_mutex_trylock(&spare_lock) != 0)
        return;
    if (spare_is_fresh) {
        struct quota stale = in_use;
        in_use = spare;
        spare = stale;
        spare_is_fresh = false;
    }
    pthread_mutex_unlock(&spare_lock);
}

static int64_t value_of(const char *stat, const char *key, int64_t scale)
{
    const char *line = strstr(stat, key);

    return line ? strtoll(line + strlen(key), NULL, 10) * scale : TP_UNKNOWN;
}

static void sample(void)
{
    struct tp_cgroup_counters counters = {.quota_us = in_use.quota_us, .period_us = in_use.period_us};

    if (in_use.quota_us != 0) {
        char stat[1024];
        read_descriptor(in_use.stat_fd, stat, sizeof stat);
        counters.throttled_periods = value_of(stat, "\nnr_throttled ", 1);
        counters.throttled_ns = value_of(stat, "\nthrottled_usec ", NS_PER_US);
        if (counters.throttled_ns == TP_UNKNOWN)
            counters.throttled_ns = value_of(stat, "\nthrottled_time ", 1);
    }
    EMIT(cgroup_counters, &counters);
}

void cgroup_sample_at_start(void)
{
    if (!ENABLED(cgroup_counters))
        return;
    take_spare_if_fresh();
    sample();
}

void cgroup_sample_at_end(void)
{
    if (ENABLED(cgroup_counters) && in_use.quota_us > 0)
        sample();
}

void cgroup_finish(void)
{
    close_and_forget(&in_use.stat_fd);
    close_and_forget(&spare.stat_fd);
    in_use.quota_us = TP_UNKNOWN;
    spare_is_fresh = false;
}
