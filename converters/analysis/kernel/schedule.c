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
    int64_t first = FOREVER;

    LIST_EACH(const struct span, hole, holes)
        if (hole->start_ns < span.end_ns && hole->end_ns - 1 > span.start_ns)
            first = MIN(first, MAX(hole->start_ns, span.start_ns));
        else if (hole->end_ns - 1 == hole->start_ns && span_holds(span, hole->start_ns))
            first = MIN(first, hole->start_ns);
    return first;
}

static void add_hole(struct schedule *schedule, int64_t cpu, struct span hole)
{
    *LIST_ADD(schedule->holes, struct span) = hole;
    for (guint number = 0; number < list_length(schedule->lanes); number++)
        if (cpu == UNKNOWN || cpu == number)
            *LIST_ADD(LIST_AT(schedule->lanes, struct cpu_lane, number)->holes, struct span) = hole;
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
    }
    LIST_EACH(const struct loss, loss, log->losses)
        if (loss->span.start_ns < schedule->window.end_ns)
            add_hole(schedule, loss->cpu, loss->span);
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

static void fill_lanes(struct schedule *schedule, const struct sched_entry *oldest)
{
    guint count = list_length(schedule->lanes);
    struct lane_cursor *cursors = g_new0(struct lane_cursor, count + 1);

    for (guint number = 0; number < count; number++) {
        const struct log_cpu *cpu = LIST_AT(schedule->log->cpus, struct log_cpu, number);
        cursors[number] = (struct lane_cursor){cpu->tid, cpu->since_ns, cpu->tid != UNKNOWN, 0, 0};
        LIST_AT(schedule->lanes, struct cpu_lane, number)->carried =
            (struct occupancy){{cpu->since_ns, schedule->window.start_ns}, cpu->tid};
    }
    for (const struct sched_entry *entry = oldest; entry && entry < schedule->end; entry++) {
        if (entry->cpu == UNKNOWN)
            continue;
        struct cpu_lane *lane = LIST_AT(schedule->lanes, struct cpu_lane, entry->cpu);
        struct lane_cursor *cursor = &cursors[entry->cpu];
        if (entry >= schedule->first)
            follow_interrupts(lane, cursor, entry);
        if (entry->type != SCHED_SWITCH)
            continue;
        if (entry >= schedule->first)
            end_stretch(schedule, lane, cursor, entry);
        else
            lane->carried = (struct occupancy){{entry->time_ns, schedule->window.start_ns}, entry->other};
        *cursor = (struct lane_cursor){entry->other, entry->time_ns, true, 0, 0};
    }
    for (guint number = 0; number < count; number++)
        end_stretch(schedule, LIST_AT(schedule->lanes, struct cpu_lane, number), &cursors[number], NULL);
    g_free(cursors);
}

void schedule_init(struct schedule *schedule, const struct sched_log *log, struct span window)
{
    *schedule = (struct schedule){
        .log = log,
        .window = window,
        .sightings = g_hash_table_new(NULL, NULL),
        .threads = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref),
    };
    for (guint number = 0; number < list_length(log->cpus); number++)
        LIST_ADD(schedule->lanes, struct cpu_lane);
    find_holes(schedule);

    const struct sched_entry *oldest = NULL;
    if (log->entries->len) {
        const struct sched_entry *last = LIST_AT(log->entries, struct sched_entry, log->entries->len);
        oldest = schedule->first = LIST_AT(log->entries, struct sched_entry, log->first);
        while (schedule->first < last && schedule->first->time_ns < window.start_ns)
            schedule->first++;
        schedule->end = schedule->first;
        while (schedule->end < last && schedule->end->time_ns < window.end_ns)
            schedule->end++;
    }
    fill_lanes(schedule, oldest);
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
