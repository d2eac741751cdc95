#include "cli/record/eventpipe/throttle_log.h"

#include <string.h>

#include "cli/os/clock.h"
#include "cli/os/proc.h"
#include "converters/base/list.h"

/* At one throttling in each period of 100 ms, the newer half lasts 13 minutes. */
#define MOST_STEPS 16384

/* An error of less than this fraction of a pause changes no verdict. */
#define TOLERANCE_DIVISOR 5

/* A cgroup is read more often for a while after it was throttled. With no quota, only the search reads it. */
#define SEARCH_PERIOD_NS SECOND_NS
#define CALM_PERIOD_NS (20 * MILLISECOND_NS)
#define HOT_PERIOD_NS (2 * MILLISECOND_NS)
#define HOT_NS (30 * SECOND_NS)

/* Before Linux 6.6, cgroup v2 has only cpu.stat, whose reading takes a machine-wide lock. */
#define COSTLY_FACTOR 5

/* The counters changed at some time in `when`. */
struct step {
    struct span when;
    struct tp_cgroup_counters counters;
};

void throttle_log_finish(struct throttle_log *log)
{
    list_clear(&log->steps);
}

void throttle_log_add(struct throttle_log *log, struct span reading,
                      const struct tp_cgroup_counters *counters)
{
    const struct step *last = LIST_LAST(log->steps, struct step);

    if (!last || memcmp(&last->counters, counters, sizeof *counters) != 0) {
        struct step step = {{last ? log->read_ns : reading.end_ns, reading.end_ns}, *counters};
        if (list_length(log->steps) == MOST_STEPS)
            g_array_remove_range(log->steps, 0, MOST_STEPS / 2);
        *LIST_ADD(log->steps, struct step) = step;
    }
    log->read_ns = reading.start_ns;
}

/* The last that can have come before that time, or NULL. */
static const struct step *step_before(const struct throttle_log *log, int64_t time_ns)
{
    for (guint i = list_length(log->steps); i-- > 0;)
        if (LIST_AT(log->steps, struct step, i)->when.start_ns < time_ns)
            return LIST_AT(log->steps, struct step, i);
    return NULL;
}

/*
 * The kernel counts a throttling as it ends. So one that is counted just after a pause began took little of
 * the pause, and one that is counted just after it ended either took little at all or reaches back into it.
 */
bool throttle_log_find(const struct throttle_log *log, struct span pause, struct tp_cgroup_counters ends[2])
{
    const struct step *first = step_before(log, pause.start_ns);
    const struct step *last = step_before(log, pause.end_ns);
    int64_t tolerance_ns = span_length(pause) / TOLERANCE_DIVISOR;

    if (!first || !last || log->read_ns < pause.end_ns)
        return false;

    bool doubtful = first->when.end_ns - pause.start_ns > tolerance_ns;
    if (last > first && last->when.end_ns - pause.end_ns > tolerance_ns) {
        doubtful = true;
        last--;
    }
    ends[0] = first->counters;
    ends[1] = last->counters;
    if (doubtful)
        ends[0].all_seen = ends[1].all_seen = 0;
    return true;
}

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
