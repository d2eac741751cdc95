#include "converters/analysis/explain/straggler.h"

/* A thread reports within this much CPU time of having stopped. */
#define REPORT_LAG_NS (50 * MICROSECOND_NS)

/* How well a thread fits, from the worst to the best. */
enum fit {
    FIT_NONE,
    FIT_SLEEPER,   /* It reported in time, but had slept, as threads in native code do. */
    FIT_SILENT,    /* It was signalled, and never reported in time. */
    FIT_REPORTED,  /* It reported in time. */
    FIT_SIGNALLED, /* It was signalled, and reported in time. */
};

struct candidate {
    enum fit fit;
    int64_t rank_ns; /* Among those that fit as well, the latest wins. */
    struct straggler straggler;
};

struct signalled {
    int64_t host_tid;
    int64_t first_ns;
    int64_t last_ns;
};

static struct span stopping_phase(const struct suspension *suspension)
{
    return (struct span){suspension->span.start_ns, suspension_collecting(suspension).start_ns};
}

/* Sets `places`, a table from each thread to 1 + its index in the list. */
static GArray *list_signalled(const struct thread_match *match, GHashTable *places)
{
    const struct schedule *schedule = &match->schedule;
    int64_t end_ns = stopping_phase(match->suspension).end_ns;
    GArray *list = NULL;

    for (const struct sched_entry *entry = schedule->first; entry < schedule->end && entry->time_ns < end_ns;
         entry++) {
        if (entry->type != SCHED_SIGNAL || schedule_occupant(schedule, entry->cpu, entry->time_ns) !=
                                               thread_match_suspender(match)->host_tid)
            continue;
        guint place = GPOINTER_TO_UINT(g_hash_table_lookup(places, GINT_TO_POINTER(entry->tid)));
        if (!place || !list) {
            *LIST_ADD(list, struct signalled) = (struct signalled){entry->tid, entry->time_ns, 0};
            place = list->len;
            g_hash_table_insert(places, GINT_TO_POINTER(entry->tid), GUINT_TO_POINTER(place));
        }
        LIST_AT(list, struct signalled, place - 1)->last_ns = entry->time_ns;
    }
    return list;
}

/*
 * The time from `from_ns` on in which the suspender was polling, not being kept from it. It is counted only
 * until it exceeds one poll.
 */
static int64_t polling_ns(struct thread_match *match, int64_t from_ns)
{
    struct span span = {from_ns, stopping_phase(match->suspension).end_ns};
    GArray *states = schedule_thread(&match->schedule, thread_match_suspender(match)->host_tid);
    int64_t total_ns = 0;

    /* A long sleep is a late timer or a stopped process, and was still only one poll. */
    SPAN_EACH(const struct state_span, state, states, span) {
        if (state->state != THREAD_RUNNABLE)
            total_ns += MIN(span_overlap(state->span, span),
                            state->state == THREAD_BLOCKED ? SUSPENDER_POLL_NS * 3 / 4 : FOREVER);
        if (total_ns > SUSPENDER_POLL_NS)
            break;
    }
    return total_ns;
}

static int64_t first_sleep_ns(struct thread_match *match, int64_t host_tid, struct span span)
{
    GArray *states = schedule_thread(&match->schedule, host_tid);

    SPAN_EACH(const struct state_span, state, states, span)
        if (state->interruptible)
            return MAX(state->span.start_ns, span.start_ns);
    return FOREVER;
}

/* With no signal to go by: the suspender had asked by the time that it first slept, or last got a CPU. */
static int64_t asked_by_ns(struct thread_match *match, int64_t stop_ns)
{
    int64_t suspender = thread_match_suspender(match)->host_tid;
    struct span span = {match->suspension->span.start_ns, stop_ns};
    GArray *states = schedule_thread(&match->schedule, suspender);
    int64_t asked_ns = span.start_ns;

    span.end_ns = MIN(stop_ns, first_sleep_ns(match, suspender, span));
    SPAN_EACH(const struct state_span, state, states, span)
        if (state->state == THREAD_RUNNABLE)
            asked_ns = MIN(state->span.end_ns, stop_ns);
    return asked_ns;
}

/* When the thread stopped by its own report, or UNKNOWN if that cannot be what ended the suspension. */
static int64_t reported_stop_ns(struct thread_match *match, const struct matched_thread *matched)
{
    struct span phase = stopping_phase(match->suspension);
    int64_t reported_ns = matched && matched->runtime ? matched->runtime->stopped_ns : UNKNOWN;

    if (reported_ns == UNKNOWN)
        return UNKNOWN;
    if (reported_ns <= phase.end_ns)
        return polling_ns(match, reported_ns) <= SUSPENDER_POLL_NS ? reported_ns : UNKNOWN;

    /* A late report counts if the thread lost its CPU, or barely ran, between stopping and saying so. */
    struct span late = {phase.end_ns, reported_ns};
    int64_t not_runnable_ns =
        span_length(late) - schedule_time_in(&match->schedule, matched->host_tid, late, THREAD_RUNNABLE);
    if (not_runnable_ns > REPORT_LAG_NS)
        return UNKNOWN;

    const struct state_span *state = schedule_state_at(&match->schedule, matched->host_tid, phase.end_ns);
    int64_t stop_ns = state->state == THREAD_RUNNABLE ? state->span.start_ns : phase.end_ns;
    return stop_ns > phase.start_ns ? stop_ns : UNKNOWN;
}

static void consider(struct candidate *best, struct candidate other)
{
    if (other.fit > best->fit || (other.fit == best->fit && other.rank_ns > best->rank_ns))
        *best = other;
}

static void consider_signalled(struct thread_match *match, const struct signalled *signalled,
                               struct candidate *best)
{
    const struct matched_thread *known = thread_match_find(match, signalled->host_tid);
    struct matched_thread matched =
        known ? *known : (struct matched_thread){signalled->host_tid, NULL, false};
    int64_t stop_ns = reported_stop_ns(match, known);

    if (stop_ns != UNKNOWN) {
        consider(best, (struct candidate){FIT_SIGNALLED, stop_ns, {matched, {signalled->first_ns, stop_ns}}});
        return;
    }

    /* It left for native code, by the time that it slept at the latest. */
    struct span since = {signalled->last_ns, stopping_phase(match->suspension).end_ns};
    stop_ns = MIN(since.end_ns, first_sleep_ns(match, matched.host_tid, since));
    if (known && known->runtime && known->runtime->stopped_ns != UNKNOWN)
        stop_ns = MIN(stop_ns, known->runtime->stopped_ns);
    if (polling_ns(match, stop_ns) > SUSPENDER_POLL_NS)
        return;

    /* The suspender's own waits for a CPU at the end are not known to be this thread's doing. */
    GArray *states = schedule_thread(&match->schedule, thread_match_suspender(match)->host_tid);
    SPAN_EACH(const struct state_span, state, states, since)
        if (state->state == THREAD_RUNNABLE && polling_ns(match, state->span.end_ns) < REPORT_LAG_NS)
            stop_ns = MIN(stop_ns, state->span.start_ns);
    consider(best,
             (struct candidate){FIT_SILENT, signalled->last_ns, {matched, {signalled->first_ns, stop_ns}}});
}

static void consider_unsignalled(struct thread_match *match, const struct matched_thread *matched,
                                 struct candidate *best)
{
    int64_t stop_ns = reported_stop_ns(match, matched);
    if (stop_ns == UNKNOWN)
        return;

    struct span span = {match->suspension->span.start_ns, stop_ns};
    bool slept = first_sleep_ns(match, matched->host_tid, span) != FOREVER;
    if (slept && polling_ns(match, span.start_ns) <= SUSPENDER_POLL_NS)
        return;

    enum fit fit = slept || match->schedule.log->trace->has_signals ? FIT_SLEEPER : FIT_REPORTED;
    consider(best, (struct candidate){fit, stop_ns, {*matched, {asked_by_ns(match, stop_ns), stop_ns}}});
}

bool straggler_find(struct thread_match *match, struct straggler *straggler)
{
    g_autoptr(GHashTable) places = g_hash_table_new(NULL, NULL);
    g_autoptr(GArray) signalled = list_signalled(match, places);
    struct candidate best = {.fit = FIT_NONE};

    LIST_EACH(const struct signalled, thread, signalled)
        consider_signalled(match, thread, &best);

    /* A thread is not signalled again while it is still inside the handler from the last pause. */
    if (!match->schedule.log->trace->has_signals ||
        polling_ns(match, match->suspension->span.start_ns) > SUSPENDER_POLL_NS)
        LIST_EACH(const struct matched_thread, matched, match->threads)
            if (!g_hash_table_contains(places, GINT_TO_POINTER(matched->host_tid)))
                consider_unsignalled(match, matched, &best);

    *straggler = best.straggler;
    straggler->span.start_ns = MIN(straggler->span.start_ns, straggler->span.end_ns);
    return best.fit != FIT_NONE;
}

const struct runtime_thread *straggler_guess(const struct suspension *suspension)
{
    struct span phase = stopping_phase(suspension);
    const struct runtime_thread *last = NULL;

    RUNTIME_THREAD_EACH(thread, suspension)
        if (thread->stopped_ns != UNKNOWN && thread->stopped_ns <= phase.end_ns + REPORT_LAG_NS &&
            thread->stopped_ns >= phase.end_ns - SUSPENDER_POLL_NS &&
            (!last || thread->stopped_ns > last->stopped_ns))
            last = thread;
    return last;
}
