#include "converters/analysis/explain/counter_shares.h"

#include "converters/analysis/explain/throttle_budget.h"

int64_t counter_growth(int64_t before, int64_t after)
{
    return before == UNKNOWN || after < before ? UNKNOWN : after - before;
}

/* What lay between two samples. The amounts add up to no more than the time between them. */
static struct shares between(const struct counter_sample *before, const struct counter_sample *after)
{
    int64_t wall_ns = after->time_ns - before->time_ns;
    int64_t delay_ns = counter_growth(before->counters.run_delay_ns, after->counters.run_delay_ns);
    int64_t sleeps = counter_growth(before->counters.voluntary_switches, after->counters.voluntary_switches);
    struct shares shares = {
        .cpu_ns = CLAMP(after->counters.cpu_ns - before->counters.cpu_ns, 0, wall_ns),
        .faulted = counter_growth(before->counters.major_faults, after->counters.major_faults) > 0,
    };

    if (delay_ns == UNKNOWN)
        return shares;
    shares.delay_ns = MIN(delay_ns, wall_ns - shares.cpu_ns);
    *(sleeps == 0 ? &shares.stolen_ns : &shares.asleep_ns) = wall_ns - shares.cpu_ns - shares.delay_ns;
    return shares;
}

struct shares shares_within(const struct runtime_thread *thread, struct span span, bool waking)
{
    struct shares total = {0};

    for (guint i = MAX(runtime_thread_sample_from(thread, span.start_ns), 1);
         i < list_length(thread->samples); i++) {
        const struct counter_sample *after = LIST_AT(thread->samples, struct counter_sample, i);
        struct span sampled = {after[-1].time_ns, after->time_ns};
        int64_t inside_ns = span_overlap(sampled, span);
        if (sampled.start_ns >= span.end_ns)
            break;
        if (!inside_ns)
            continue;

        int64_t outside_ns = span_length(sampled) - inside_ns;
        struct shares shares = between(&after[-1], after);
        int64_t delay_ns = waking ? MIN(shares.delay_ns, inside_ns) : MAX(shares.delay_ns - outside_ns, 0);
        int64_t cpu_ns = MAX(shares.cpu_ns - outside_ns, 0);
        total.delay_ns += delay_ns;
        total.faulted |= shares.faulted;
        if (waking) {
            total.cpu_ns += MIN(shares.cpu_ns, MIN(inside_ns - delay_ns, BRIEF_CALLBACK_NS));
            continue;
        }
        total.cpu_ns += cpu_ns;
        total.stolen_ns += MAX(shares.stolen_ns - outside_ns, 0);
        total.asleep_ns += MAX(shares.asleep_ns - outside_ns, 0);
    }
    return total;
}

/* The CPU on which most of the thread's events were, if they were mostly on one; else one of its CPUs. */
static int64_t usual_cpu(const struct runtime_thread *thread)
{
    int64_t cpu = UNKNOWN;
    int lead = 0;

    LIST_EACH(const struct sighting, sighting, thread->sightings) {
        if (lead == 0)
            cpu = sighting->cpu;
        lead += sighting->cpu == cpu ? 1 : -1;
    }
    return cpu;
}

struct sampled_thread {
    const struct runtime_thread *thread;
    int64_t cpu;
};

int64_t shares_throttled_ns(const struct suspension *suspension, GArray *path_delays)
{
    int64_t budget_ns = suspension_throttled_ns(suspension);
    g_autoptr(GArray) threads = NULL;
    struct delay_layers layers = {0};

    if (budget_ns <= 0)
        return 0;
    RUNTIME_THREAD_EACH(thread, suspension)
        if (thread->samples)
            *LIST_ADD(threads, struct sampled_thread) = (struct sampled_thread){thread, usual_cpu(thread)};

    LIST_EACH(const struct path_delay, booked, path_delays) {
        g_autoptr(GArray) delays = NULL;
        int64_t cpu = UNKNOWN;
        LIST_EACH(const struct sampled_thread, own, threads)
            if (own->thread == booked->thread)
                cpu = own->cpu;

        /* A thread on the same CPU was throttled for no longer than the one on the path. */
        *LIST_ADD(delays, struct delay) = (struct delay){booked->ns, cpu};
        LIST_EACH(const struct sampled_thread, other, threads)
            if (other->thread != booked->thread && (other->cpu != cpu || cpu == UNKNOWN))
                *LIST_ADD(delays, struct delay) = (struct delay){
                    shares_within(other->thread, booked->span, booked->waking).delay_ns, other->cpu};
        delay_layers_add(&layers, delays, booked->ns);
    }
    return delay_layers_spend(&layers, budget_ns);
}
