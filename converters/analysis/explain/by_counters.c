#include "converters/analysis/explain/by_counters.h"

#include "converters/analysis/explain/straggler.h"
#include "converters/analysis/runtime/critical_path.h"

/* A callback that took no longer than this was on a CPU throughout. */
#define BRIEF_CALLBACK_NS (200 * MICROSECOND_NS)

/* What is certain about one thread over one span. */
struct shares {
    int64_t cpu_ns;
    int64_t delay_ns;
    int64_t stolen_ns; /* On a virtual CPU that the hypervisor had taken away. */
    int64_t asleep_ns;
    bool faulted; /* It had a major fault. */
};

static int64_t growth(int64_t before, int64_t after)
{
    return before == UNKNOWN || after < before ? UNKNOWN : after - before;
}

/* What lay between two samples. The amounts add up to no more than the time between them. */
static struct shares between(const struct counter_sample *before, const struct counter_sample *after)
{
    int64_t wall_ns = after->time_ns - before->time_ns;
    int64_t delay_ns = growth(before->counters.run_delay_ns, after->counters.run_delay_ns);
    int64_t sleeps = growth(before->counters.voluntary_switches, after->counters.voluntary_switches);
    struct shares shares = {
        .cpu_ns = CLAMP(after->counters.cpu_ns - before->counters.cpu_ns, 0, wall_ns),
        .faulted = growth(before->counters.major_faults, after->counters.major_faults) > 0,
    };

    if (delay_ns == UNKNOWN)
        return shares;
    shares.delay_ns = MIN(delay_ns, wall_ns - shares.cpu_ns);
    *(sleeps == 0 ? &shares.stolen_ns : &shares.asleep_ns) = wall_ns - shares.cpu_ns - shares.delay_ns;
    return shares;
}

/*
 * Of an amount between two samples, all that cannot have fitted outside the span lies inside it.
 * A thread that is `waking` has nothing to do but get a CPU, so its run delay is taken to lie inside.
 */
static struct shares shares_within(const struct runtime_thread *thread, struct span span, bool waking)
{
    struct shares total = {0};

    for (guint i = 1; i < list_length(thread->samples); i++) {
        const struct counter_sample *after = LIST_AT(thread->samples, struct counter_sample, i);
        struct span sampled = {after[-1].time_ns, after->time_ns};
        int64_t inside_ns = span_overlap(sampled, span);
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

static int64_t tracer_cpu_ns(const struct runtime_thread *thread, struct span span)
{
    int64_t total_ns = 0;

    SPAN_EACH(const struct tracer_span, callback, thread->tracer, span) {
        int64_t length_ns = span_length(callback->span);
        int64_t inside_ns = span_overlap(callback->span, span);
        if (callback->cpu_ns != UNKNOWN)
            total_ns += CLAMP(callback->cpu_ns - (length_ns - inside_ns), 0, inside_ns);
        else if (length_ns <= BRIEF_CALLBACK_NS)
            total_ns += inside_ns;
    }
    return total_ns;
}

static void book_cpu(struct pause *pause, const struct runtime_thread *thread, struct span span,
                     int64_t cpu_ns)
{
    int64_t tracer_ns = MIN(tracer_cpu_ns(thread, span), cpu_ns);

    pause->parts_ns[PART_TRACER] += tracer_ns;
    pause->parts_ns[PART_GC] += cpu_ns - tracer_ns;
}

/* What is certain of the GC threads together, `except` one, with no knowledge of which of them matters. */
static struct shares consensus(const struct suspension *suspension, struct span span,
                               const struct runtime_thread *except, const struct runtime_thread **busiest)
{
    struct shares most = {0};
    struct shares sum = {0};
    int64_t most_delayed_cpu_ns = 0;

    RUNTIME_THREAD_EACH(thread, suspension) {
        if (!thread->collects || thread == except)
            continue;
        struct shares shares = shares_within(thread, span, false);
        sum.cpu_ns += shares.cpu_ns;
        sum.delay_ns += shares.delay_ns;
        if (shares.cpu_ns > most.cpu_ns) {
            most.cpu_ns = shares.cpu_ns;
            *busiest = thread;
        }
        if (shares.delay_ns > most.delay_ns) {
            most.delay_ns = shares.delay_ns;
            most_delayed_cpu_ns = shares.cpu_ns;
        }
    }

    /* One ran while no other waited for a CPU; one waited while no other ran. */
    int64_t others_delay_ns = sum.delay_ns - (*busiest ? shares_within(*busiest, span, false).delay_ns : 0);
    struct shares certain = {.cpu_ns = MAX(most.cpu_ns - others_delay_ns, 0)};
    certain.delay_ns =
        CLAMP(most.delay_ns - (sum.cpu_ns - most_delayed_cpu_ns), 0, span_length(span) - certain.cpu_ns);
    return certain;
}

/* Books at most `limit_ns` of the span by what the GC threads other than `except` agree on. */
static void book_consensus(const struct suspension *suspension, struct span span,
                           const struct runtime_thread *except, int64_t limit_ns, struct pause *pause)
{
    const struct runtime_thread *busiest = NULL;
    struct shares shares = consensus(suspension, span, except, &busiest);
    int64_t elsewhere_ns = span_length(span) - limit_ns;
    int64_t cpu_ns = MAX(shares.cpu_ns - elsewhere_ns, 0);

    if (busiest)
        book_cpu(pause, busiest, span, cpu_ns);
    pause->parts_ns[PART_RUNQUEUE] += CLAMP(shares.delay_ns - elsewhere_ns, 0, limit_ns - cpu_ns);
}

static void book_shares(struct pause *pause, const struct runtime_thread *thread, struct span span,
                        const struct shares *shares)
{
    book_cpu(pause, thread, span, shares->cpu_ns + shares->stolen_ns);
    pause->parts_ns[PART_RUNQUEUE] += shares->delay_ns;
    pause->steal_ns += shares->stolen_ns;
}

/*
 * Time off the CPU inside a callback, beyond all the run delay, was a wait for the profiler's helper. If the
 * thread never slept, it was preempted while being sampled, and that is no steal.
 */
static void allow_for_callbacks(struct pause *pause, const struct runtime_thread *thread, struct span span,
                                struct shares *shares)
{
    int64_t off_cpu_ns =
        MAX(runtime_thread_tracer_ns(thread, span) - tracer_cpu_ns(thread, span) - shares->delay_ns, 0);
    int64_t helper_ns = shares->faulted ? 0 : MIN(off_cpu_ns, shares->asleep_ns);

    pause->parts_ns[PART_TRACER] += helper_ns;
    shares->asleep_ns -= helper_ns;
    shares->stolen_ns -= MIN(off_cpu_ns - helper_ns, shares->stolen_ns);
}

static void book_leg(const struct suspension *suspension, const struct leg *leg, struct pause *pause)
{
    struct shares shares = shares_within(leg->thread, leg->span, leg->kind == LEG_WAKING);

    allow_for_callbacks(pause, leg->thread, leg->span, &shares);
    book_shares(pause, leg->thread, leg->span, &shares);
    /* Where other threads collect too, a sleep may be a wait for them. */
    if (shares.faulted || !(suspension->server || suspension->starts_background_gc))
        pause->parts_ns[PART_BLOCKED] += shares.asleep_ns;
    else
        book_consensus(suspension, leg->span, leg->thread, shares.asleep_ns, pause);
}

/* The counters are the suspender's, so they say nothing of time that it spent waiting for another thread. */
static void book_stopping(const struct suspension *suspension, const struct runtime_thread *suspender,
                          struct pause *pause)
{
    struct span span = {suspension->span.start_ns, suspension_collecting(suspension).start_ns};
    const struct runtime_thread *last = straggler_guess(suspension);
    struct shares shares = shares_within(suspender, span, false);
    bool waited = shares.asleep_ns > 0 || shares.cpu_ns > SUSPENDER_POLL_NS;

    if (last && !shares.delay_ns)
        pause->last_to_stop = (struct last_thread){
            last->tid, last->name, MIN(last->stopped_ns, span.end_ns) - span.start_ns, THREAD_UNKNOWN, NULL};
    allow_for_callbacks(pause, suspender, span, &shares);
    if (!waited)
        book_shares(pause, suspender, span, &shares);
}

/* The edges of a pause lie just outside its samples, and inside the callbacks that take them. */
static void book_edges(const struct suspension *suspension, const struct runtime_thread *suspender,
                       struct pause *pause)
{
    struct span head = {suspension->span.start_ns,
                        LIST_AT(suspender->samples, struct counter_sample, 0)->time_ns};
    struct span tail = {
        LIST_AT(suspender->samples, struct counter_sample, suspender->samples->len - 1)->time_ns,
        suspension->span.end_ns};

    if (span_length(head) <= BRIEF_CALLBACK_NS)
        pause->parts_ns[PART_TRACER] += span_length(head);
    if (span_length(tail) <= BRIEF_CALLBACK_NS && !suspension->unfinished &&
        !suspension_lacks_joins(suspension))
        pause->parts_ns[PART_TRACER] += span_length(tail);
}

void explain_by_counters(const struct suspension *suspension, struct pause *pause)
{
    const struct runtime_thread *suspender = suspension_thread(suspension, suspension->suspender);
    struct span collecting = suspension_collecting(suspension);
    int64_t *parts_ns = pause->parts_ns;

    if (list_length(suspender->samples) < 2) {
        parts_ns[PART_UNKNOWN] = span_length(suspension->span);
        return;
    }
    pause->evidence = EVIDENCE_COUNTERS;
    pause->steal_ns = 0;
    book_edges(suspension, suspender, pause);
    book_stopping(suspension, suspender, pause);
    if (suspension_lacks_joins(suspension)) {
        book_consensus(suspension, collecting, NULL, span_length(collecting), pause);
    } else {
        g_autoptr(GArray) legs = critical_path(suspension, suspender, collecting);
        LIST_EACH(const struct leg, leg, legs)
            if (leg->kind != LEG_LOST)
                book_leg(suspension, leg, pause);
    }

    /* Under a quota whose counters are missing, run delay could be either part. */
    int64_t throttled_ns = suspension_throttled_ns(suspension);
    if (throttled_ns == UNKNOWN && suspension->cgroup_samples && suspension->cgroup_before.quota_us > 0)
        parts_ns[PART_RUNQUEUE] = 0;
    parts_ns[PART_THROTTLED] = CLAMP(throttled_ns, 0, parts_ns[PART_RUNQUEUE]);
    parts_ns[PART_RUNQUEUE] -= parts_ns[PART_THROTTLED];

    int64_t rest_ns = span_length(suspension->span);
    for (enum part part = PART_GC; part < PART_UNKNOWN; part++) {
        parts_ns[part] = MIN(parts_ns[part], rest_ns);
        rest_ns -= parts_ns[part];
    }
    parts_ns[PART_UNKNOWN] = rest_ns;
}

static void add_growth(int64_t *total, int64_t before, int64_t after)
{
    int64_t amount = growth(before, after);

    if (amount != UNKNOWN)
        *total = MAX(*total, 0) + amount;
}

void add_counter_totals(const struct suspension *suspension, struct pause *pause)
{
    RUNTIME_THREAD_EACH(thread, suspension) {
        for (guint i = 1; i < list_length(thread->samples); i++) {
            const struct counter_sample *sample = LIST_AT(thread->samples, struct counter_sample, i);
            const struct thread_counters *before = &sample[-1].counters;
            if (sample[-1].time_ns < suspension->span.start_ns)
                continue;
            add_growth(&pause->minor_faults, before->minor_faults, sample->counters.minor_faults);
            add_growth(&pause->major_faults, before->major_faults, sample->counters.major_faults);
            add_growth(&pause->kernel_ns, before->kernel_ns, sample->counters.kernel_ns);
            add_growth(&pause->run_delay_ns, before->run_delay_ns, sample->counters.run_delay_ns);
        }
    }

    const struct tp_cgroup_counters *cgroup = &suspension->cgroup_before;
    if (suspension->cgroup_samples && cgroup->quota_us >= 0) {
        pause->quota_us = cgroup->quota_us;
        pause->period_us = cgroup->quota_us ? MAX(cgroup->period_us, UNKNOWN) : 0;
    }
}
