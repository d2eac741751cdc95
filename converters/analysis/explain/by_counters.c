#include "converters/analysis/explain/by_counters.h"

#include "converters/analysis/explain/counter_shares.h"
#include "converters/analysis/explain/straggler.h"
#include "converters/analysis/runtime/critical_path.h"

struct booking {
    const struct suspension *suspension; /* Borrowed, as is the next. */
    struct pause *pause;
    GArray *delays; /* struct path_delay; owned */
};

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

static void book_delay(struct booking *booking, struct path_delay delay)
{
    booking->pause->parts_ns[PART_RUNQUEUE] += delay.ns;
    if (delay.ns)
        *LIST_ADD(booking->delays, struct path_delay) = delay;
}

/* What is certain of the GC threads together, with no knowledge of which of them matters. */
struct agreement {
    int64_t cpu_ns;
    const struct runtime_thread *busiest;
    int64_t delay_ns;
    const struct runtime_thread *most_delayed;
};

static struct agreement consensus(const struct suspension *suspension, struct span span,
                                  const struct runtime_thread *except)
{
    struct agreement certain = {0};
    struct shares busiest = {0};
    struct shares most_delayed = {0};
    struct shares sum = {0};

    RUNTIME_THREAD_EACH(thread, suspension) {
        if (!thread->collects || thread == except)
            continue;
        struct shares shares = shares_within(thread, span, false);
        sum.cpu_ns += shares.cpu_ns;
        sum.delay_ns += shares.delay_ns;
        if (shares.cpu_ns > busiest.cpu_ns) {
            busiest = shares;
            certain.busiest = thread;
        }
        if (shares.delay_ns > most_delayed.delay_ns) {
            most_delayed = shares;
            certain.most_delayed = thread;
        }
    }

    /* One ran while no other waited for a CPU; one waited while no other ran. */
    certain.cpu_ns = MAX(busiest.cpu_ns - (sum.delay_ns - busiest.delay_ns), 0);
    certain.delay_ns = CLAMP(most_delayed.delay_ns - (sum.cpu_ns - most_delayed.cpu_ns), 0,
                             span_length(span) - certain.cpu_ns);
    return certain;
}

/* Books at most `limit_ns` of the span by what the GC threads other than `except` agree on. */
static void book_consensus(struct booking *booking, struct span span, const struct runtime_thread *except,
                           int64_t limit_ns)
{
    struct agreement certain = consensus(booking->suspension, span, except);
    int64_t elsewhere_ns = span_length(span) - limit_ns;
    int64_t cpu_ns = MAX(certain.cpu_ns - elsewhere_ns, 0);

    if (certain.busiest)
        book_cpu(booking->pause, certain.busiest, span, cpu_ns);
    book_delay(booking, (struct path_delay){span, certain.most_delayed, false,
                                            CLAMP(certain.delay_ns - elsewhere_ns, 0, limit_ns - cpu_ns)});
}

static void book_shares(struct booking *booking, const struct leg *leg, const struct shares *shares)
{
    book_cpu(booking->pause, leg->thread, leg->span, shares->cpu_ns + shares->stolen_ns);
    book_delay(booking,
               (struct path_delay){leg->span, leg->thread, leg->kind == LEG_WAKING, shares->delay_ns});
    booking->pause->off_clock_ns += shares->stolen_ns;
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

static void book_leg(struct booking *booking, const struct leg *leg)
{
    const struct suspension *suspension = booking->suspension;
    struct pause *pause = booking->pause;
    struct shares shares = shares_within(leg->thread, leg->span, leg->kind == LEG_WAKING);

    allow_for_callbacks(pause, leg->thread, leg->span, &shares);
    book_shares(booking, leg, &shares);
    /* Where other threads collect too, a sleep may be a wait for them. */
    if (shares.faulted || !(suspension->server || suspension->starts_background_gc))
        pause->parts_ns[PART_BLOCKED] += shares.asleep_ns;
    else if (shares.asleep_ns)
        book_consensus(booking, leg->span, leg->thread, shares.asleep_ns);
}

/* The counters are the suspender's, so they say nothing of time that it spent waiting for another thread. */
static void book_stopping(struct booking *booking, const struct runtime_thread *suspender)
{
    const struct suspension *suspension = booking->suspension;
    struct pause *pause = booking->pause;
    struct span span = {suspension->span.start_ns, suspension_collecting(suspension).start_ns};
    const struct runtime_thread *last = straggler_guess(suspension);
    struct shares shares = shares_within(suspender, span, false);
    bool waited = shares.asleep_ns > 0 || shares.cpu_ns > SUSPENDER_POLL_NS;

    if (last && !shares.delay_ns)
        pause->last_to_stop = (struct last_thread){
            last->tid, last->name, MIN(last->stopped_ns, span.end_ns) - span.start_ns, THREAD_UNKNOWN, NULL};
    allow_for_callbacks(pause, suspender, span, &shares);
    if (!waited)
        book_shares(booking, &(struct leg){span, suspender, LEG_WORKING}, &shares);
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

/*
 * Where the parts exceed the pause, some time was counted twice. It may be in any of them, so each gives up
 * as much, and what is left of it is certain.
 */
static void settle_unknown(int64_t parts_ns[PART_COUNT], int64_t duration_ns)
{
    int64_t excess_ns = -duration_ns;

    for (enum part part = PART_GC; part < PART_UNKNOWN; part++)
        excess_ns += parts_ns[part];
    parts_ns[PART_UNKNOWN] = duration_ns;
    for (enum part part = PART_GC; part < PART_UNKNOWN; part++) {
        parts_ns[part] -= CLAMP(excess_ns, 0, parts_ns[part]);
        parts_ns[PART_UNKNOWN] -= parts_ns[part];
    }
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
    pause->off_clock_ns = 0;

    struct booking booking = {suspension, pause, NULL};
    book_edges(suspension, suspender, pause);
    book_stopping(&booking, suspender);
    if (suspension_lacks_joins(suspension)) {
        book_consensus(&booking, collecting, NULL, span_length(collecting));
    } else {
        g_autoptr(GArray) legs = critical_path(suspension, suspender, collecting);
        LIST_EACH(const struct leg, leg, legs)
            if (leg->kind != LEG_LOST)
                book_leg(&booking, leg);
    }
    parts_ns[PART_THROTTLED] = MIN(shares_throttled_ns(suspension, booking.delays), parts_ns[PART_RUNQUEUE]);
    parts_ns[PART_RUNQUEUE] -= parts_ns[PART_THROTTLED];
    list_clear(&booking.delays);

    /* Under a quota whose counters are missing, run delay could be either part. */
    if (suspension_throttled_ns(suspension) == UNKNOWN && suspension->cgroup_samples &&
        suspension->cgroup_before.quota_us > 0)
        parts_ns[PART_RUNQUEUE] = 0;
    settle_unknown(parts_ns, span_length(suspension->span));
}

static void add_growth(int64_t *total, int64_t before, int64_t after)
{
    int64_t amount = counter_growth(before, after);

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

    /* Of nested quotas, the last sample names the one that ran out. */
    const struct tp_cgroup_counters *cgroup =
        suspension->cgroup_samples > 1 ? &suspension->cgroup_after : &suspension->cgroup_before;
    if (suspension->cgroup_samples && cgroup->quota_us >= 0) {
        pause->quota_us = cgroup->quota_us;
        pause->period_us = cgroup->quota_us ? MAX(cgroup->period_us, UNKNOWN) : 0;
    }
}
