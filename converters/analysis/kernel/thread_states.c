/*
 * The thread side of a schedule. Each event about a thread says what its state was until then, and what
 * it is after. Where that disagrees with the event before, or events may be missing, the state is unknown.
 */
#include "converters/analysis/kernel/schedule.h"

/* A waker can reach a thread that is still on its way to sleep, and then no second wake-up comes. */
#define EARLY_WAKE_NS (200 * MICROSECOND_NS)

/* A sighting this close to a switch may be on either side of it. */
#define SIGHTING_MARGIN_NS MICROSECOND_NS

struct walk {
    const struct schedule *schedule;
    int64_t tid;
    GArray *spans;
    struct state_span now; /* Its end is not known yet. */
    bool placed;           /* False until the first event, unless the thread was running already. */
    int64_t woken_early_ns;
    int64_t left_cpu;  /* The one that it last ran on, or UNKNOWN. */
    GArray *sightings; /* Borrowed. */
    guint next_sighting;
    GArray *mentions; /* Borrowed. */
    guint next_mention;
    guint next_entry; /* The log's entries before this one are behind the walk. */
};

static void append(struct walk *walk, struct state_span state, struct span span)
{
    state.span = span_clip(span, walk->schedule->window);
    if (span_length(state.span))
        g_array_append_val(walk->spans, state);
}

static struct state_span state_of(enum thread_state state, int64_t cpu)
{
    return (struct state_span){.state = state, .cpu = cpu, .waker = UNKNOWN};
}

/*
 * A running thread can leave only through its own CPU. Any CPU can wake a sleeping one, or take a waiting one
 * away; but a thread that is next found in the queue where it was left is taken to have stayed there.
 */
static GArray *holes_for(const struct walk *walk, const struct state_span *known,
                         const struct state_span *before)
{
    const struct cpu_lane *lane = schedule_lane(walk->schedule, known->cpu);
    bool stayed = walk->placed && known->state == THREAD_RUNNABLE && before->state == THREAD_RUNNABLE &&
                  before->cpu == known->cpu;

    return lane && (known->state == THREAD_RUNNING || stayed) ? lane->holes : walk->schedule->holes;
}

/* Ends the present state at `time_ns`, where the evidence says that it was `before`, and begins `after`. */
static void change(struct walk *walk, int64_t time_ns, struct state_span before, struct state_span after)
{
    struct span span = {walk->now.span.start_ns, time_ns};
    struct state_span known = walk->placed ? walk->now : before;
    int64_t hole_ns = schedule_first_hole(holes_for(walk, &known, &before), span);

    if (!walk->placed && hole_ns != FOREVER)
        hole_ns = span.start_ns;
    if (known.state != before.state && hole_ns == FOREVER)
        hole_ns = span.start_ns;
    if (hole_ns == FOREVER) {
        known.waker = before.waker;
        known.cpu = before.cpu != UNKNOWN ? before.cpu : known.cpu;
    }
    hole_ns = MIN(hole_ns, time_ns);
    append(walk, known, (struct span){span.start_ns, hole_ns});
    append(walk, state_of(THREAD_UNKNOWN, UNKNOWN), (struct span){hole_ns, time_ns});

    walk->now = after;
    walk->now.span.start_ns = time_ns;
    walk->placed = true;
}

static void switch_out(struct walk *walk, const struct sched_entry *entry)
{
    struct state_span after = state_of(THREAD_BLOCKED, UNKNOWN);

    if (entry->departure == DEPARTURE_PREEMPTED) {
        after = state_of(THREAD_RUNNABLE, entry->cpu);
        after.preempted = true;
    } else if (!walk->schedule->log->trace->has_wakeups) {
        after.state = THREAD_UNKNOWN;
    }
    after.interruptible = entry->departure == DEPARTURE_SLEPT;
    after.stack = entry->stack;
    walk->left_cpu = entry->cpu;
    change(walk, entry->time_ns, state_of(THREAD_RUNNING, entry->cpu), after);
}

/* The thread is found on the run queue of `cpu`. */
static void find_runnable(struct walk *walk, int64_t time_ns, int64_t cpu, struct state_span after)
{
    struct state_span before = state_of(THREAD_RUNNABLE, cpu);

    if (walk->placed && walk->now.state == THREAD_BLOCKED &&
        walk->now.span.start_ns - walk->woken_early_ns < EARLY_WAKE_NS)
        walk->now.state = THREAD_RUNNABLE;
    if (!walk->placed && !walk->schedule->log->trace->has_wakeups)
        before.state = THREAD_UNKNOWN;
    change(walk, time_ns, before, after);
}

static void wake(struct walk *walk, const struct sched_entry *entry)
{
    if (walk->placed && walk->now.state == THREAD_RUNNING) {
        walk->woken_early_ns = entry->time_ns;
    } else if (!walk->placed || walk->now.state != THREAD_RUNNABLE) {
        struct state_span before = state_of(THREAD_BLOCKED, UNKNOWN);
        walk->now.moved |= walk->now.state == THREAD_BLOCKED && entry->to_cpu != walk->left_cpu;
        before.interruptible = true;
        before.waker = schedule_occupant(walk->schedule, entry->cpu, entry->time_ns);
        change(walk, entry->time_ns, before, state_of(THREAD_RUNNABLE, entry->to_cpu));
    }
}

static void migrate(struct walk *walk, const struct sched_entry *entry)
{
    /* The kernel can also move a thread that has gone to sleep but is not yet off the queue. */
    walk->now.moved |= walk->now.state == THREAD_BLOCKED;
    if (!walk->placed || walk->now.state != THREAD_RUNNABLE)
        return;

    const struct cpu_lane *lane = schedule_lane(walk->schedule, entry->to_cpu);
    struct state_span after = state_of(lane ? THREAD_RUNNABLE : THREAD_UNKNOWN, entry->to_cpu);
    after.preempted = walk->now.preempted;
    find_runnable(walk, entry->time_ns, entry->other, after);
}

static void take_entry(struct walk *walk, const struct sched_entry *entry)
{
    if (entry->type == SCHED_SWITCH) {
        if (entry->tid == walk->tid)
            switch_out(walk, entry);
        else if (entry->other == walk->tid)
            find_runnable(walk, entry->time_ns, entry->cpu, state_of(THREAD_RUNNING, entry->cpu));
        else
            change(walk, entry->time_ns, state_of(THREAD_UNKNOWN, UNKNOWN),
                   state_of(THREAD_UNKNOWN, UNKNOWN));
    } else if (entry->type == SCHED_WAKE) {
        wake(walk, entry);
    } else {
        migrate(walk, entry);
    }
}

/* Only a trace of the whole CPU would have shown the thread leaving it again. */
static void take_sighting(struct walk *walk, const struct sighting *sighting)
{
    const struct sched_log *log = walk->schedule->log;
    bool watched = log->trace->system_wide && sighting->cpu >= 0 && sighting->cpu < list_length(log->cpus) &&
                   LIST_AT(log->cpus, struct log_cpu, sighting->cpu)->traced;
    struct state_span unknown = state_of(THREAD_UNKNOWN, UNKNOWN);

    if (walk->now.state == THREAD_RUNNING || (!walk->placed && !watched) ||
        (walk->placed && sighting->time_ns < walk->now.span.start_ns + SIGHTING_MARGIN_NS))
        return;

    struct state_span running = state_of(THREAD_RUNNING, sighting->cpu);
    change(walk, sighting->time_ns, walk->placed ? running : unknown, watched ? running : unknown);
    walk->next_entry =
        MAX(walk->next_entry, sched_log_search(log, sighting->time_ns + SIGHTING_MARGIN_NS + 1));
}

/* The next entry about the thread, or a switch between others on the CPU that it is thought to hold. */
static const struct sched_entry *upcoming_entry(const struct walk *walk)
{
    const struct sched_log *log = walk->schedule->log;
    const struct sched_entry *own = NULL;

    if (walk->next_mention < list_length(walk->mentions))
        own = LIST_AT(log->entries, struct sched_entry, *LIST_AT(walk->mentions, guint, walk->next_mention));
    if (walk->now.state != THREAD_RUNNING)
        return own;

    const struct sched_entry *other = sched_log_switch_from(log, walk->now.cpu, walk->next_entry);
    return other && other < (own ? own : walk->schedule->end) ? other : own;
}

/* False at the end of the window. */
static bool take_next(struct walk *walk)
{
    const struct sched_entry *entry = upcoming_entry(walk);
    int64_t until_ns = entry ? entry->time_ns - SIGHTING_MARGIN_NS : walk->schedule->window.end_ns;

    if (walk->next_sighting < list_length(walk->sightings) &&
        LIST_AT(walk->sightings, struct sighting, walk->next_sighting)->time_ns < until_ns) {
        take_sighting(walk, LIST_AT(walk->sightings, struct sighting, walk->next_sighting++));
        return true;
    }
    if (!entry)
        return false;

    guint index = (guint)(entry - LIST_AT(walk->schedule->log->entries, struct sched_entry, 0));
    if (walk->next_mention < list_length(walk->mentions))
        walk->next_mention += *LIST_AT(walk->mentions, guint, walk->next_mention) == index;
    walk->next_entry = index + 1;
    take_entry(walk, entry);
    return true;
}

static void place_if_running(struct walk *walk)
{
    void *cpu;

    walk->placed =
        g_hash_table_lookup_extended(walk->schedule->carried, GINT_TO_POINTER(walk->tid), NULL, &cpu);
    if (walk->placed)
        walk->now = state_of(THREAD_RUNNING, GPOINTER_TO_INT(cpu) - 1);
    walk->now.span.start_ns = walk->schedule->window.start_ns;
}

GArray *schedule_thread(struct schedule *schedule, int64_t tid)
{
    GArray *spans = g_hash_table_lookup(schedule->threads, GINT_TO_POINTER(tid));
    if (spans)
        return spans;

    struct walk walk = {
        .schedule = schedule,
        .tid = tid,
        .spans = g_array_new(FALSE, FALSE, sizeof(struct state_span)),
        .now = state_of(THREAD_UNKNOWN, UNKNOWN),
        .woken_early_ns = -FOREVER,
        .left_cpu = UNKNOWN,
        .sightings = g_hash_table_lookup(schedule->sightings, GINT_TO_POINTER(tid)),
        .mentions = g_hash_table_lookup(schedule->mentions, GINT_TO_POINTER(tid)),
        .next_entry = sched_log_search(schedule->log, schedule->window.start_ns),
    };
    walk.now.span.start_ns = schedule->window.start_ns;
    if (tid > IDLE_TID) {
        place_if_running(&walk);
        while (take_next(&walk))
            continue;
    }

    /* Nothing confirms that a thread that is still waiting has stayed in its queue. */
    struct state_span last = walk.now;
    last.cpu = UNKNOWN;
    change(&walk, schedule->window.end_ns, last, last);
    g_hash_table_insert(schedule->threads, GINT_TO_POINTER(tid), walk.spans);
    return walk.spans;
}

const struct state_span *schedule_state_at(struct schedule *schedule, int64_t tid, int64_t time_ns)
{
    GArray *spans = schedule_thread(schedule, tid);

    g_assert(span_holds(schedule->window, time_ns));
    return LIST_AT(spans, struct state_span, span_search(spans, time_ns));
}

int64_t schedule_time_in(struct schedule *schedule, int64_t tid, struct span span, enum thread_state state)
{
    GArray *spans = schedule_thread(schedule, tid);
    int64_t total_ns = 0;

    SPAN_EACH(const struct state_span, piece, spans, span)
        if (piece->state == state)
            total_ns += span_overlap(piece->span, span);
    return total_ns;
}
