/* The CPU side of a schedule. */
#include "converters/analysis/kernel/schedule.h"

/* Where a CPU stands while its lane is built. */
struct lane_cursor {
    int64_t tid;
    int64_t since_ns;
    bool switched; /* It has had a switch, so `tid` is a claim that the next one can contradict. */
    int interrupt_depth;
    int64_t interrupt_start_ns;
};

int64_t schedule_first_hole(GArray *holes, struct span span)
{
    SPAN_EACH(const struct span, hole, holes, span)
        return MAX(hole->start_ns, span.start_ns);
    return FOREVER;
}

/* A hole's last instant is that of an event that was kept, unless it has no other. */
static struct span untrusted(struct span hole)
{
    return (struct span){hole.start_ns, MAX(hole.end_ns - 1, hole.start_ns + 1)};
}

static void add_hole(struct schedule *schedule, int64_t cpu, struct span hole)
{
    *LIST_ADD(schedule->holes, struct span) = untrusted(hole);
    if (cpu == UNKNOWN) {
        LIST_EACH(struct cpu_lane, lane, schedule->lanes)
            *LIST_ADD(lane->holes, struct span) = untrusted(hole);
    } else if (cpu < list_length(schedule->lanes)) {
        *LIST_ADD(LIST_AT(schedule->lanes, struct cpu_lane, cpu)->holes, struct span) = untrusted(hole);
    }
}

void spans_merge(GArray *spans)
{
    guint kept = 0;

    list_sort(spans, span_compare_starts);
    LIST_EACH(const struct span, span, spans) {
        struct span *last = kept ? LIST_AT(spans, struct span, kept - 1) : NULL;
        if (last && span->start_ns <= last->end_ns)
            last->end_ns = MAX(last->end_ns, span->end_ns);
        else
            *LIST_AT(spans, struct span, kept++) = *span;
    }
    if (spans)
        g_array_set_size(spans, kept);
}

static void add_holes_around(struct schedule *schedule, int64_t cpu, struct span covered)
{
    if (covered.start_ns > schedule->window.start_ns)
        add_hole(schedule, cpu, (struct span){-FOREVER, covered.start_ns + 1});
    if (covered.end_ns < schedule->window.end_ns)
        add_hole(schedule, cpu, (struct span){covered.end_ns, FOREVER});
}

static void find_holes(struct schedule *schedule)
{
    const struct sched_log *log = schedule->log;

    add_holes_around(schedule, UNKNOWN, log->covered);
    if (log->unstarted)
        *LIST_ADD(schedule->holes, struct span) = (struct span){-FOREVER, FOREVER};
    for (guint number = 0; number < list_length(log->cpus); number++) {
        const struct log_cpu *cpu = LIST_AT(log->cpus, struct log_cpu, number);
        if (cpu->traced)
            add_holes_around(schedule, number, cpu->covered);
        if (cpu->traced && log->trace->windowed && !cpu->in_window)
            add_hole(schedule, number, (struct span){cpu->shut_ns, FOREVER});
    }
    LIST_EACH(const struct loss, loss, log->losses)
        if (loss->span.start_ns < schedule->window.end_ns)
            add_hole(schedule, loss->cpu, loss->span);

    spans_merge(schedule->holes);
    LIST_EACH(struct cpu_lane, lane, schedule->lanes)
        spans_merge(lane->holes);
}

static void occupy(struct cpu_lane *lane, struct span span, int64_t tid)
{
    if (span_length(span))
        *LIST_ADD(lane->occupants, struct occupancy) = (struct occupancy){span, tid};
}

/* Ends the CPU's present stretch at a switch, or with NULL at the end of the window. */
static void end_stretch(const struct schedule *schedule, struct cpu_lane *lane,
                        const struct lane_cursor *cursor, const struct sched_entry *entry)
{
    struct span span = {MAX(cursor->since_ns, schedule->window.start_ns),
                        entry ? entry->time_ns : schedule->window.end_ns};
    int64_t hole_ns = schedule_first_hole(lane->holes, (struct span){cursor->since_ns, span.end_ns});

    if (entry && (!cursor->switched || hole_ns < span.start_ns)) {
        /* Nothing trusted came before, but the switch says who was running. */
        occupy(lane, span, schedule_first_hole(lane->holes, span) == FOREVER ? entry->tid : UNKNOWN);
    } else if (entry && entry->tid != cursor->tid && hole_ns == FOREVER) {
        occupy(lane, span, UNKNOWN);
    } else {
        hole_ns = CLAMP(hole_ns, span.start_ns, span.end_ns);
        occupy(lane, (struct span){span.start_ns, hole_ns}, cursor->tid);
        occupy(lane, (struct span){hole_ns, span.end_ns}, UNKNOWN);
    }
}

static void follow_interrupts(struct cpu_lane *lane, struct lane_cursor *cursor,
                              const struct sched_entry *entry)
{
    if (entry->type == SCHED_SWITCH)
        cursor->interrupt_depth = 0;
    else if (entry->type == SCHED_INTERRUPT_ENTRY && cursor->interrupt_depth++ == 0)
        cursor->interrupt_start_ns = entry->time_ns;
    else if (entry->type == SCHED_INTERRUPT_EXIT && cursor->interrupt_depth && --cursor->interrupt_depth == 0)
        *LIST_ADD(lane->interrupts, struct span) = (struct span){cursor->interrupt_start_ns, entry->time_ns};
}

/* Of two CPUs that a thread seems to hold, it went to one later, and the other lost the switch. */
static void note_carried(struct schedule *schedule, guint cpu)
{
    const struct cpu_lane *lane = schedule_lane(schedule, cpu);
    void *tid = GINT_TO_POINTER(lane->carried.tid);
    const struct cpu_lane *rival =
        schedule_lane(schedule, GPOINTER_TO_INT(g_hash_table_lookup(schedule->carried, tid)) - 1);

    if (schedule_first_hole(lane->holes, lane->carried.span) == FOREVER &&
        (!rival || lane->carried.span.start_ns > rival->carried.span.start_ns))
        g_hash_table_insert(schedule->carried, tid, GUINT_TO_POINTER(cpu + 1));
}

/* For switches that name no CPU. */
static void note_carried_anywhere(struct schedule *schedule, guint first)
{
    const struct sched_log *log = schedule->log;
    GHashTableIter running;
    void *tid;

    if (schedule_first_hole(schedule->holes, (struct span){0, schedule->window.start_ns}) != FOREVER)
        return;
    for (g_hash_table_iter_init(&running, log->running); g_hash_table_iter_next(&running, &tid, NULL);)
        g_hash_table_insert(schedule->carried, tid, NULL);
    for (guint i = log->first; i < first; i++) {
        const struct sched_entry *entry = LIST_AT(log->entries, struct sched_entry, i);
        if (entry->type == SCHED_SWITCH) {
            g_hash_table_remove(schedule->carried, GINT_TO_POINTER(entry->tid));
            g_hash_table_insert(schedule->carried, GINT_TO_POINTER(entry->other), NULL);
        }
    }
}

static struct lane_cursor start_lane(struct schedule *schedule, guint number, guint first)
{
    const struct log_cpu *cpu = LIST_AT(schedule->log->cpus, struct log_cpu, number);
    const struct sched_entry *last = sched_log_switch_before(schedule->log, number, first);
    struct lane_cursor cursor =
        last ? (struct lane_cursor){last->other, last->time_ns, true, 0, 0}
             : (struct lane_cursor){cpu->tid, cpu->since_ns, cpu->tid != UNKNOWN, 0, 0};

    LIST_AT(schedule->lanes, struct cpu_lane, number)->carried =
        (struct occupancy){{cursor.since_ns, schedule->window.start_ns}, cursor.tid};
    note_carried(schedule, number);
    return cursor;
}

static void mention(struct schedule *schedule, int32_t tid, guint index)
{
    if (tid <= IDLE_TID)
        return;

    GArray *indexes = g_hash_table_lookup(schedule->mentions, GINT_TO_POINTER(tid));
    if (!indexes) {
        indexes = g_array_new(FALSE, FALSE, sizeof index);
        g_hash_table_insert(schedule->mentions, GINT_TO_POINTER(tid), indexes);
    }
    g_array_append_val(indexes, index);
}

static void take_entry(struct schedule *schedule, struct lane_cursor *cursors, guint index)
{
    const struct sched_entry *entry = LIST_AT(schedule->log->entries, struct sched_entry, index);

    if (entry->type == SCHED_SWITCH || entry->type == SCHED_WAKE || entry->type == SCHED_MIGRATE)
        mention(schedule, entry->tid, index);
    if (entry->type == SCHED_SWITCH && entry->other != entry->tid)
        mention(schedule, entry->other, index);
    if (entry->cpu == UNKNOWN)
        return;

    struct cpu_lane *lane = LIST_AT(schedule->lanes, struct cpu_lane, entry->cpu);
    struct lane_cursor *cursor = &cursors[entry->cpu];
    follow_interrupts(lane, cursor, entry);
    if (entry->type == SCHED_SWITCH) {
        end_stretch(schedule, lane, cursor, entry);
        *cursor = (struct lane_cursor){entry->other, entry->time_ns, true, 0, 0};
    }
}

static void fill_lanes(struct schedule *schedule, guint first, guint end)
{
    guint count = list_length(schedule->lanes);
    struct lane_cursor *cursors = g_new0(struct lane_cursor, count + 1);

    for (guint number = 0; number < count; number++)
        cursors[number] = start_lane(schedule, number, first);
    if (!count)
        note_carried_anywhere(schedule, first);
    for (guint index = first; index < end; index++)
        take_entry(schedule, cursors, index);
    for (guint number = 0; number < count; number++)
        end_stretch(schedule, LIST_AT(schedule->lanes, struct cpu_lane, number), &cursors[number], NULL);
    g_free(cursors);
}

void schedule_init(struct schedule *schedule, const struct sched_log *log, struct span window)
{
    guint first = sched_log_search(log, window.start_ns);
    guint end = MAX(sched_log_search(log, window.end_ns), first);

    *schedule = (struct schedule){
        .log = log,
        .window = window,
        .first = log->entries->len ? LIST_AT(log->entries, struct sched_entry, first) : NULL,
        .end = log->entries->len ? LIST_AT(log->entries, struct sched_entry, end) : NULL,
        .sightings = g_hash_table_new(NULL, NULL),
        .threads = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref),
        .mentions = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref),
        .carried = g_hash_table_new(NULL, NULL),
    };
    for (guint number = 0; number < list_length(log->cpus); number++)
        LIST_ADD(schedule->lanes, struct cpu_lane);
    find_holes(schedule);
    fill_lanes(schedule, first, end);
}

void schedule_finish(struct schedule *schedule)
{
    LIST_EACH(struct cpu_lane, lane, schedule->lanes) {
        list_clear(&lane->occupants);
        list_clear(&lane->interrupts);
        list_clear(&lane->holes);
    }
    list_clear(&schedule->lanes);
    list_clear(&schedule->holes);
    g_hash_table_unref(schedule->sightings);
    g_hash_table_unref(schedule->threads);
    g_hash_table_unref(schedule->mentions);
    g_hash_table_unref(schedule->carried);
}

void schedule_add_sightings(struct schedule *schedule, int64_t tid, GArray *sightings)
{
    g_hash_table_insert(schedule->sightings, GINT_TO_POINTER(tid), sightings);
}

const struct cpu_lane *schedule_lane(const struct schedule *schedule, int64_t cpu)
{
    if (cpu < 0 || cpu >= list_length(schedule->lanes))
        return NULL;
    return LIST_AT(schedule->lanes, struct cpu_lane, cpu);
}

int64_t schedule_occupant(const struct schedule *schedule, int64_t cpu, int64_t time_ns)
{
    const struct cpu_lane *lane = schedule_lane(schedule, cpu);

    if (!lane || !span_holds(schedule->window, time_ns))
        return UNKNOWN;
    return LIST_AT(lane->occupants, struct occupancy, span_search(lane->occupants, time_ns))->tid;
}
