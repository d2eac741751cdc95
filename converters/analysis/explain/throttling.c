#include "converters/analysis/explain/throttling.h"

#include "converters/analysis/explain/throttle_budget.h"

/* Since Linux 6.18 a throttled thread that is woken still runs to the end of its system call. */
#define BRIEF_RUN_NS (100 * MICROSECOND_NS)

/* A CPU that idles this long beside a runnable thread is kept from running it. */
#define TELLING_IDLE_NS MILLISECOND_NS

static void add_gap(GArray **gaps, struct span span, const struct state_span *wait)
{
    if (span_length(span))
        *LIST_ADD(*gaps, struct gap) =
            (struct gap){.span = span, .cpu = wait->cpu, .preempted = wait->preempted};
}

/* Adds the parts of a wait in which the CPU ran nothing of the process. */
static void add_gaps(GArray **gaps, const struct thread_match *match, const struct state_span *wait)
{
    const struct cpu_lane *lane = schedule_lane(&match->schedule, wait->cpu);
    GArray *occupants = lane ? lane->occupants : NULL;
    struct span span = span_clip(wait->span, match->suspension->span);
    int64_t start_ns = span.start_ns;

    SPAN_EACH(const struct occupancy, occupant, occupants, span) {
        if (occupant->tid > IDLE_TID && span_length(occupant->span) > BRIEF_RUN_NS &&
            thread_match_is_inside(match, occupant->tid)) {
            add_gap(gaps, (struct span){start_ns, occupant->span.start_ns}, wait);
            start_ns = occupant->span.end_ns;
        }
    }
    add_gap(gaps, (struct span){start_ns, span.end_ns}, wait);
}

/* Every thread that the trace shows waiting draws on the cgroup's count, whether it held the pause up or not.
 */
static GArray *list_waits(struct thread_match *match, const struct matched_thread *straggler)
{
    GArray *waits = NULL;
    GHashTableIter mentions;
    void *key;

    g_hash_table_iter_init(&mentions, match->schedule.mentions);
    while (g_hash_table_iter_next(&mentions, &key, NULL)) {
        int64_t tid = GPOINTER_TO_INT(key);
        if (!thread_match_is_inside(match, tid) && !(straggler && straggler->host_tid == tid))
            continue;
        GArray *states = schedule_thread(&match->schedule, tid);
        SPAN_EACH(const struct state_span, state, states, match->suspension->span)
            if (state->state == THREAD_RUNNABLE)
                *LIST_ADD(waits, struct state_span) = *state;
    }
    return waits;
}

static int compare_waits(const void *left, const void *right)
{
    const struct state_span *a = left;
    const struct state_span *b = right;

    if (a->cpu != b->cpu)
        return COMPARE(a->cpu, b->cpu);
    return a->span.start_ns != b->span.start_ns ? COMPARE(a->span.start_ns, b->span.start_ns)
                                                : COMPARE(a->span.end_ns, b->span.end_ns);
}

/* Two threads that wait for one CPU are throttled by one stretch. */
static void merge_waits(GArray *waits)
{
    guint kept = 0;

    list_sort(waits, compare_waits);
    LIST_EACH(const struct state_span, wait, waits) {
        struct state_span *last = kept ? LIST_AT(waits, struct state_span, kept - 1) : NULL;
        if (last && last->cpu == wait->cpu && wait->cpu != UNKNOWN &&
            wait->span.start_ns < last->span.end_ns + BRIEF_RUN_NS) {
            last->span.end_ns = MAX(last->span.end_ns, wait->span.end_ns);
            last->preempted |= wait->preempted;
        } else {
            *LIST_AT(waits, struct state_span, kept++) = *wait;
        }
    }
    if (waits)
        g_array_set_size(waits, kept);
}

/* Notes when in the gap the CPU last idled, if it did so for long enough to tell. */
static void find_idling(const struct thread_match *match, struct gap *gap)
{
    const struct cpu_lane *lane = schedule_lane(&match->schedule, gap->cpu);
    GArray *occupants = lane ? lane->occupants : NULL;
    int64_t total_ns = 0;
    int64_t until_ns = gap->span.start_ns;

    SPAN_EACH(const struct occupancy, occupant, occupants, gap->span) {
        if (occupant->tid == IDLE_TID) {
            total_ns += span_overlap(occupant->span, gap->span);
            until_ns = MIN(occupant->span.end_ns, gap->span.end_ns);
        }
    }
    gap->idle_ns = total_ns >= TELLING_IDLE_NS ? until_ns - gap->span.start_ns : 0;
    gap->busy_ns = MAX(gap->idle_ns - total_ns, 0);
}

/* In how many periods the cgroup was throttled; failing that, how many the pause touches; or UNKNOWN. */
static int64_t count_periods(const struct suspension *suspension)
{
    int64_t before = suspension->cgroup_before.throttled_periods;
    int64_t after = suspension->cgroup_after.throttled_periods;
    int64_t period_us = suspension->cgroup_after.period_us;

    if (before >= 0 && after >= before)
        return MAX(after - before, 1);
    return period_us > 0 ? span_length(suspension->span) / MICROSECOND_NS / period_us + 1 : UNKNOWN;
}

static void add_throttle(GHashTable *throttles, int64_t cpu, struct span span)
{
    GArray *spans = throttling_on(throttles, cpu);

    if (!spans) {
        spans = g_array_new(FALSE, FALSE, sizeof span);
        g_hash_table_insert(throttles, GINT_TO_POINTER(cpu), spans);
    }
    g_array_append_val(spans, span);
}

static void add_throttles_of(GHashTable *throttles, const struct thread_match *match, const struct gap *gap)
{
    const struct cpu_lane *lane = schedule_lane(&match->schedule, gap->cpu);
    GArray *occupants = lane && gap->spared_ns ? lane->occupants : NULL;
    const struct span whole = {gap->span.start_ns, gap->span.start_ns + gap->throttled_ns};
    int64_t from_ns = whole.start_ns;
    int64_t left_ns = gap->spared_ns;

    SPAN_EACH(const struct occupancy, occupant, occupants, whole) {
        struct span busy = span_clip(occupant->span, whole);
        if (occupant->tid == IDLE_TID || !left_ns)
            continue;
        if (busy.start_ns > from_ns)
            add_throttle(throttles, gap->cpu, (struct span){from_ns, busy.start_ns});
        from_ns = busy.start_ns + MIN(span_length(busy), left_ns);
        left_ns -= from_ns - busy.start_ns;
    }
    if (from_ns < whole.end_ns)
        add_throttle(throttles, gap->cpu, (struct span){from_ns, whole.end_ns});
}

static void put_in_order(G_GNUC_UNUSED void *cpu, void *spans, G_GNUC_UNUSED void *data)
{
    spans_merge(spans);
}

static int64_t group_of(const struct thread_match *match)
{
    const struct task *task = sched_log_task(match->schedule.log, thread_match_suspender(match)->host_tid);

    return task ? task->group : 0;
}

/* A throttling that began before the pause shows only by its end, which a pause that waits for it must reach.
 */
bool throttling_is_seen(const struct thread_match *match)
{
    return match->schedule.log->trace->has_throttles && group_of(match) && !match->suspension->unfinished &&
           schedule_first_hole(match->schedule.holes, match->suspension->span) == FOREVER;
}

/* A CPU that the quota sent to sleep takes time to wake, and that is the quota's doing too. */
static int64_t awake_at_ns(const struct schedule *schedule, int64_t cpu, int64_t time_ns)
{
    const struct cpu_lane *lane = schedule_lane(schedule, cpu);
    GArray *occupants = lane ? lane->occupants : NULL;
    const struct span moment = {time_ns, time_ns + 1};

    SPAN_EACH(const struct occupancy, occupant, occupants, moment)
        if (occupant->tid == IDLE_TID)
            return occupant->span.end_ns;
    return time_ns;
}

static void read_throttles(const struct thread_match *match, GHashTable *throttles)
{
    const struct schedule *schedule = &match->schedule;
    int64_t group = group_of(match);

    for (const struct sched_entry *entry = schedule->first; entry < schedule->end; entry++) {
        if (entry->type != SCHED_THROTTLE || entry->tid != group || entry->to_cpu == UNKNOWN)
            continue;

        GArray *spans = throttling_on(throttles, entry->to_cpu);
        struct span *last = LIST_LAST(spans, struct span);
        int64_t end_ns = entry->other ? entry->time_ns : awake_at_ns(schedule, entry->to_cpu, entry->time_ns);
        if (last)
            last->end_ns = MIN(last->end_ns, end_ns);
        if (entry->other)
            add_throttle(throttles, entry->to_cpu, (struct span){entry->time_ns, schedule->window.end_ns});
        else if (!last)
            add_throttle(throttles, entry->to_cpu, (struct span){schedule->window.start_ns, end_ns});
    }
}

GHashTable *throttling_find(struct thread_match *match, const struct matched_thread *straggler)
{
    const struct suspension *suspension = match->suspension;
    GHashTable *throttles = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref);
    int64_t budget_ns = MAX(suspension_throttled_ns(suspension), 0);

    if (throttling_is_seen(match)) {
        read_throttles(match, throttles);
        return throttles;
    }
    if (!budget_ns && !suspension_may_miss_quota(suspension))
        return throttles;

    g_autoptr(GArray) waits = list_waits(match, straggler);
    g_autoptr(GArray) gaps = NULL;
    merge_waits(waits);
    LIST_EACH(const struct state_span, wait, waits)
        add_gaps(&gaps, match, wait);
    LIST_EACH(struct gap, gap, gaps)
        find_idling(match, gap);

    throttle_budget_spend(gaps, budget_ns, count_periods(suspension));
    LIST_EACH(const struct gap, gap, gaps)
        if (gap->throttled_ns)
            add_throttles_of(throttles, match, gap);
    g_hash_table_foreach(throttles, put_in_order, NULL);
    return throttles;
}

GArray *throttling_on(GHashTable *throttles, int64_t cpu)
{
    return g_hash_table_lookup(throttles, GINT_TO_POINTER(cpu));
}
