#include "profiler/counters/cgroup.h"

#include "profiler/counters/quota_search.h"
#include "profiler/emit/emit.h"
#include "tp/throttle_totals.h"

/* A cgroup is calm once this many refreshes in a row have found no new throttling. */
#define CALM_REFRESHES 30

/* A pause of a calm cgroup starts from the refresh's totals, unless they are older than this. */
#define FRESH_NS (2 * NS_PER_S)

/* A pause of a calm cgroup is looked into if the suspender was off its CPU for this fraction of it. */
#define DISTURBED_DIVISOR 10

struct quota_reading {
    struct quotas quotas;
    int64_t found_ns;
    struct throttle_totals totals; /* As of the refresh. */
    int cause;                     /* The quota that last throttled, or else the tightest. */
};

/* The suspender swaps `in_use` with a fresh `spare`, so it never waits, opens or closes. */
static struct quota_reading in_use = {.quotas.local_fd = -1, .cause = QUOTA_UNSEEN};
static struct quota_reading spare = {.quotas.local_fd = -1};
static bool spare_is_fresh;
static pthread_mutex_t spare_lock = PTHREAD_MUTEX_INITIALIZER;

/* The refresher's copy of what it last found. Its descriptors are not its own. */
static struct quota_reading last;
static bool has_last;

static _Atomic unsigned quiet_refreshes;

/* Only the suspender touches this. */
static struct {
    struct throttle_totals totals;
    bool borrowed; /* The totals are the refresh's, and the next two are set. */
    int64_t wall_ns;
    int64_t cpu_ns;
} start;

static bool same_quotas(const struct quotas *a, const struct quotas *b)
{
    bool same = a->version == b->version && a->all_seen == b->all_seen && a->count == b->count;

    for (uint32_t i = 0; same && i < a->count; i++)
        same = a->list[i].quota_us == b->list[i].quota_us && a->list[i].period_us == b->list[i].period_us;
    return same;
}

/* With cpu.stat.local, the other totals serve only to choose between quotas after a throttling. */
static void read_for_refresh(struct quota_reading *found)
{
    const struct quotas *quotas = &found->quotas;
    bool has_choice = quotas->count + !quotas->all_seen > 1;

    found->totals = throttle_totals_read_local(quotas);
    if (found->totals.local_ns == TP_UNKNOWN ||
        (has_choice && found->totals.local_ns != last.totals.local_ns))
        found->totals = throttle_totals_read(quotas);
    else if (has_choice)
        found->totals = last.totals;
    found->cause = throttle_totals_cause(quotas, &last.totals, &found->totals, last.cause);
    if (throttle_totals_ns(quotas, &found->totals) != throttle_totals_ns(quotas, &last.totals))
        quiet_refreshes = 0;
    else if (quiet_refreshes < CALM_REFRESHES)
        quiet_refreshes++;
}

void cgroup_refresh(void)
{
    struct quota_reading found = {.found_ns = clock_ns(CLOCK_MONOTONIC)};

    if (!quota_search(&found.quotas) && has_last) {
        quotas_finish(&found.quotas);
        return;
    }
    if (!has_last || !same_quotas(&found.quotas, &last.quotas)) {
        /* The first comparison is with the day that the cgroups were made. */
        last = (struct quota_reading){.cause = throttle_totals_tightest(&found.quotas)};
        quiet_refreshes = CALM_REFRESHES;
    }
    read_for_refresh(&found);
    last = found;
    has_last = true;

    pthread_mutex_lock(&spare_lock);
    struct quotas stale = spare.quotas;
    spare = found;
    spare_is_fresh = true;
    pthread_mutex_unlock(&spare_lock);
    quotas_finish(&stale);
}

static void take_spare_if_fresh(void)
{
    if (pthread_mutex_trylock(&spare_lock) != 0)
        return;
    if (spare_is_fresh) {
        struct quota_reading stale = in_use;
        in_use = spare;
        spare = stale;
        spare_is_fresh = false;
    }
    pthread_mutex_unlock(&spare_lock);
}

/* Whether a pause can learn of throttling only from cgroup v2's cpu.stat, which can stall for many ms. */
static bool is_costly(void)
{
    return in_use.quotas.version == 2 && in_use.quotas.local_fd < 0 && in_use.quotas.count;
}

static struct throttle_totals read_in_pause(void)
{
    if (in_use.quotas.version == 2 && in_use.quotas.local_fd >= 0)
        return throttle_totals_read_local(&in_use.quotas);
    return throttle_totals_read(&in_use.quotas);
}

static void tell(const struct throttle_totals *totals, int cause)
{
    struct tp_cgroup_counters counters = throttle_totals_describe(&in_use.quotas, totals, cause);

    EMIT(cgroup_counters, &counters);
}

void cgroup_sample_at_start(void)
{
    if (!ENABLED(cgroup_counters))
        return;
    take_spare_if_fresh();
    start.borrowed = is_costly() && quiet_refreshes == CALM_REFRESHES &&
                     clock_ns(CLOCK_MONOTONIC) - in_use.found_ns < FRESH_NS;
    start.totals = start.borrowed ? in_use.totals : read_in_pause();
    tell(&start.totals, in_use.cause);
    if (start.borrowed) {
        start.wall_ns = clock_ns(CLOCK_MONOTONIC);
        start.cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);
    }
}

static bool was_disturbed(void)
{
    int64_t cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID) - start.cpu_ns;
    int64_t wall_ns = clock_ns(CLOCK_MONOTONIC) - start.wall_ns;

    return wall_ns - cpu_ns >= wall_ns / DISTURBED_DIVISOR;
}

void cgroup_sample_at_end(void)
{
    const struct quotas *quotas = &in_use.quotas;

    if (!ENABLED(cgroup_counters) || (!quotas->count && quotas->local_fd < 0) ||
        (start.borrowed && !was_disturbed()))
        return;

    struct throttle_totals totals = read_in_pause();
    if (throttle_totals_ns(quotas, &totals) != throttle_totals_ns(quotas, &start.totals))
        quiet_refreshes = 0;
    tell(&totals, throttle_totals_cause(quotas, &start.totals, &totals, in_use.cause));
}

void cgroup_finish(void)
{
    quotas_finish(&in_use.quotas);
    quotas_finish(&spare.quotas);
    in_use = (struct quota_reading){.quotas = NO_QUOTAS, .cause = QUOTA_UNSEEN};
    spare_is_fresh = has_last = start.borrowed = false;
}
