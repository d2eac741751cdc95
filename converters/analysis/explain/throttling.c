#include "converters/analysis/explain/throttling.h"

/* Since Linux 6.18 a throttled thread that is woken still runs to the end of its system call. */
#define BRIEF_RUN_NS (100 * MICROSECOND_NS)

/* With no counters: a CPU that idles this long beside a preempted thread is kept from running it. */
#define TELLING_IDLE_NS MILLISECOND_NS

static void add_gap(GArray **gaps, struct span span, int64_t cpu)
{
    if (!span_length(span))
        return;
    /* Two threads that wait for one CPU are throttled by one stretch. */
    LIST_EACH(struct throttle, gap, *gaps) {
        if (gap->cpu == cpu && cpu != UNKNOWN && span.start_ns < gap->span.end_ns + BRIEF_RUN_NS &&
            gap->span.start_ns < span.end_ns + BRIEF_RUN_NS) {
            gap->span =
                (struct span){MIN(gap->span.start_ns, span.start_ns), MAX(gap->span.end_ns, span.end_ns)};
            return;
        }
    }
    *LIST_ADD(*gaps, struct throttle) = (struct throttle){span, cpu};
}

/* Adds the parts of a wait in which the CPU ran nothing of the process. */
static void add_gaps(GArray **gaps, const struct thread_match *match, struct span wait, int64_t cpu)
{
    const struct cpu_lane *lane = schedule_lane(&match->schedule, cpu);
    GArray *occupants = lane ? lane->occupants : NULL;
    int64_t start_ns = wait.start_ns;

    SPAN_EACH(const struct occupancy, occupant, occupants, wait) {
        if (occupant->tid > IDLE_TID && span_length(occupant->span) > BRIEF_RUN_NS &&
            thread_match_kind_of(match, occupant->tid) != CULPRIT_PROCESS) {
            add_gap(gaps, (struct span){start_ns, occupant->span.start_ns}, cpu);
            start_ns = occupant->span.end_ns;
        }
    }
    add_gap(gaps, (struct span){start_ns, wait.end_ns}, cpu);
}

/* Until when the CPU idled inside the gap, if it did so for long enough to prove throttling. */
static int64_t idle_until_ns(const struct thread_match *match, const struct throttle *gap)
{
    const struct cpu_lane *lane = schedule_lane(&match->schedule, gap->cpu);
    GArray *occupants = lane ? lane->occupants : NULL;
    int64_t idle_ns = 0;
    int64_t until_ns = gap->span.start_ns;

    SPAN_EACH(const struct occupancy, occupant, occupants, gap->span) {
        if (occupant->tid == IDLE_TID) {
            idle_ns += span_overlap(occupant->span, gap->span);
            until_ns = MIN(occupant->span.end_ns, gap->span.end_ns);
        }
    }
    return idle_ns >= TELLING_IDLE_NS ? until_ns : gap->span.start_ns;
}

static void add_waits(GArray **gaps, struct thread_match *match, const struct matched_thread *matched,
                      bool counted)
{
    struct span pause = match->suspension->span;
    GArray *states = schedule_thread(&match->schedule, matched->host_tid);

    /* A CPU can be slow to come out of idle for a thread that was woken, quota or not. */
    SPAN_EACH(const struct state_span, state, states, pause)
        if (state->state == THREAD_RUNNABLE && (counted || state->preempted))
            add_gaps(gaps, match, span_clip(state->span, pause), state->cpu);
}

static int compare_lengths(const void *left, const void *right)
{
    return COMPARE(span_length(((const struct throttle *)right)->span),
                   span_length(((const struct throttle *)left)->span));
}

static int64_t count_on_cpu(GArray *gaps, guint count, int64_t cpu)
{
    int64_t found = 0;

    for (guint i = 0; i < count; i++)
        found += LIST_AT(gaps, struct throttle, i)->cpu == cpu;
    return found;
}

/* Keeps the longest gaps, at most one for each period on a CPU, and shortens them to the budget. */
static void spend_budget(GArray *gaps, const struct thread_match *match, int64_t budget_ns)
{
    const struct suspension *suspension = match->suspension;
    int64_t periods =
        MAX(suspension->cgroup_after.throttled_periods - suspension->cgroup_before.throttled_periods, 1);
    int64_t total_ns = 0;
    guint kept = 0;

    list_sort(gaps, compare_lengths);
    LIST_EACH(const struct throttle, gap, gaps) {
        if (total_ns < budget_ns && (gap->cpu == UNKNOWN || count_on_cpu(gaps, kept, gap->cpu) < periods)) {
            total_ns += span_length(gap->span);
            *LIST_AT(gaps, struct throttle, kept++) = *gap;
        }
    }
    g_array_set_size(gaps, kept);

    if (total_ns <= budget_ns)
        return;
    LIST_EACH(struct throttle, gap, gaps) {
        double share = (double)span_length(gap->span) / (double)total_ns;
        gap->span.end_ns =
            MAX(gap->span.start_ns + (int64_t)(share * (double)budget_ns), idle_until_ns(match, gap));
    }
}

GArray *throttling_find(struct thread_match *match, const struct matched_thread *straggler)
{
    int64_t budget_ns = suspension_throttled_ns(match->suspension);
    GArray *gaps = NULL;

    if (budget_ns == 0)
        return NULL;
    LIST_EACH(const struct matched_thread, matched, match->threads)
        if (matched->collects)
            add_waits(&gaps, match, matched, budget_ns != UNKNOWN);
    if (straggler)
        add_waits(&gaps, match, straggler, budget_ns != UNKNOWN);

    if (gaps && budget_ns != UNKNOWN)
        spend_budget(gaps, match, budget_ns);
    else
        LIST_EACH(struct throttle, gap, gaps)
            gap->span.end_ns = idle_until_ns(match, gap);
    list_sort(gaps, span_compare_starts);
    return gaps;
}
