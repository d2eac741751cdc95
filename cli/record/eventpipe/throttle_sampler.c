#include "cli/record/eventpipe/throttle_sampler.h"

#include "cli/os/clock.h"
#include "cli/os/proc.h"

/* A cgroup is read more often for a while after it was throttled. With no quota, only the search reads it. */
#define SEARCH_PERIOD_NS SECOND_NS
#define CALM_PERIOD_NS (20 * MILLISECOND_NS)
#define HOT_PERIOD_NS (2 * MILLISECOND_NS)
#define HOT_NS (30 * SECOND_NS)

/* Before Linux 6.6, cgroup v2 has only cpu.stat, whose reading takes a machine-wide lock. */
#define COSTLY_FACTOR 5

void throttle_sampler_init(struct throttle_sampler *sampler, pid_t pid)
{
    *sampler = (struct throttle_sampler){.pid = pid, .quotas = NO_QUOTAS, .cause = QUOTA_UNSEEN};
    throttle_sampler_read(sampler);
}

void throttle_sampler_finish(struct throttle_sampler *sampler)
{
    quotas_finish(&sampler->quotas);
    throttle_log_finish(&sampler->log);
}

static bool same_limits(const struct quotas *a, const struct quotas *b)
{
    bool same = a->count == b->count;

    for (uint32_t i = 0; same && i < a->count; i++)
        same = a->list[i].quota_us == b->list[i].quota_us && a->list[i].period_us == b->list[i].period_us;
    return same;
}

/* A process that has ended is in no cgroup, or in the root one, and its last pauses are still to come. */
static void search(struct throttle_sampler *sampler)
{
    g_autofree char *file = g_strdup_printf("/proc/%d/cgroup", sampler->pid);
    struct quotas found = quotas_find(file, &sampler->place);

    if (!proc_start_ticks(sampler->pid)) {
        quotas_finish(&found);
        return;
    }

    bool changed = !sampler->searched_ns || !same_limits(&found, &sampler->quotas);
    quotas_finish(&sampler->quotas);
    sampler->quotas = found;
    if (changed) {
        sampler->cause = throttle_totals_tightest(&found);
        sampler->totals = throttle_totals_read(&found);
        sampler->throttled_ns = throttle_totals_ns(&found, &sampler->totals) > 0 ? clock_now_ns() : 0;
    }
}

void throttle_sampler_read(struct throttle_sampler *sampler)
{
    const struct quotas *quotas = &sampler->quotas;

    if (!sampler->searched_ns || clock_now_ns() >= sampler->searched_ns + SEARCH_PERIOD_NS) {
        search(sampler);
        sampler->searched_ns = clock_now_ns();
    }

    int64_t start_ns = clock_now_ns();
    struct throttle_totals totals = throttle_totals_read_local(quotas);
    if (totals.local_ns == TP_UNKNOWN || totals.local_ns != sampler->totals.local_ns) {
        totals = throttle_totals_read(quotas);
        if (throttle_totals_ns(quotas, &totals) > throttle_totals_ns(quotas, &sampler->totals))
            sampler->throttled_ns = start_ns;
        sampler->cause = throttle_totals_cause(quotas, &sampler->totals, &totals, sampler->cause);
        /* A container's cgroup is removed as soon as it ends, and nothing in it is throttled after that. */
        if (throttle_totals_ns(quotas, &totals) != TP_UNKNOWN)
            sampler->totals = totals;
    }

    struct tp_cgroup_counters counters = throttle_totals_describe(quotas, &sampler->totals, sampler->cause);
    throttle_log_add(&sampler->log, (struct span){start_ns, clock_now_ns()}, &counters);
}

int64_t throttle_sampler_due_ns(const struct throttle_sampler *sampler)
{
    const struct quotas *quotas = &sampler->quotas;
    int64_t read_ns = sampler->log.read_ns;
    bool hot = sampler->throttled_ns && read_ns < sampler->throttled_ns + HOT_NS;
    bool costly = quotas->version == 2 && quotas->local_fd < 0;

    if (!quotas->count && quotas->local_fd < 0)
        return sampler->searched_ns + SEARCH_PERIOD_NS;
    return read_ns + (hot ? HOT_PERIOD_NS : CALM_PERIOD_NS) * (costly ? COSTLY_FACTOR : 1);
}
