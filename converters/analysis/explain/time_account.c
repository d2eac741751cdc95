#include "converters/analysis/explain/time_account.h"

#include "converters/analysis/explain/throttling.h"

void ledger_init(struct ledger *ledger, struct scene *scene, const struct player *straggler,
                 struct pause *pause)
{
    const struct trace_facts *trace = scene->schedule.log->trace;

    *ledger = (struct ledger){.scene = scene, .pause = pause, .throttles = throttling_find(scene, straggler)};
    pause->idle_cpu_ns = trace->system_wide ? 0 : UNKNOWN;
    pause->interrupt_ns = trace->has_interrupts ? 0 : UNKNOWN;
}

static void tally(GArray **list, int64_t tid, int64_t cpu, int64_t ns)
{
    LIST_EACH(struct culprit, entry, *list) {
        if (entry->tid == tid && entry->cpu == cpu) {
            entry->ns += ns;
            return;
        }
    }
    *LIST_ADD(*list, struct culprit) = (struct culprit){.tid = tid, .cpu = cpu, .ns = ns};
}

void ledger_book(struct ledger *ledger, struct span span, const struct player *player, int64_t cpu,
                 enum part part)
{
    struct pause *pause = ledger->pause;
    struct path_span *last = LIST_LAST(pause->path, struct path_span);
    int64_t tid = player ? scene_own_tid(ledger->scene, player) : UNKNOWN;

    if (!span_length(span))
        return;
    pause->parts_ns[part] += span_length(span);
    if (last && last->end_ns == span.start_ns && last->tid == tid && last->cpu == cpu && last->part == part)
        last->end_ns = span.end_ns;
    else
        *LIST_ADD(pause->path, struct path_span) =
            (struct path_span){span.start_ns, span.end_ns, tid, cpu, part};
}

static void book_outside_profiler(struct ledger *ledger, struct span span, const struct player *player,
                                  int64_t cpu, enum part part)
{
    GArray *tracer = player->actor ? player->actor->tracer : NULL;
    int64_t done_ns = span.start_ns;

    SPAN_EACH(const struct tracer_span, callback, tracer, span) {
        struct span inside = span_clip(callback->span, span);
        ledger_book(ledger, (struct span){done_ns, inside.start_ns}, player, cpu, part);
        ledger_book(ledger, inside, player, cpu, PART_TRACER);
        done_ns = inside.end_ns;
    }
    ledger_book(ledger, (struct span){done_ns, span.end_ns}, player, cpu, part);
}

void ledger_book_running(struct ledger *ledger, struct span span, const struct player *player, int64_t cpu,
                         enum part part)
{
    const struct cpu_lane *lane = schedule_lane(&ledger->scene->schedule, cpu);

    book_outside_profiler(ledger, span, player, cpu, part);
    tally(&ledger->runs, player->host_tid, UNKNOWN, span_length(span));
    if (lane && ledger->pause->interrupt_ns != UNKNOWN)
        SPAN_EACH(const struct span, interrupt, lane->interrupts, span)
            ledger->pause->interrupt_ns += span_overlap(*interrupt, span);
}

/* How much of the span had some CPU other than `cpu` idle. */
static int64_t idle_elsewhere_ns(const struct schedule *schedule, struct span span, int64_t cpu)
{
    g_autoptr(GArray) idle = NULL;
    int64_t total_ns = 0;

    for (guint number = 0; number < list_length(schedule->lanes); number++)
        SPAN_EACH(const struct occupancy, occupant, schedule_lane(schedule, number)->occupants, span)
            if (number != cpu && occupant->tid == IDLE_TID)
                *LIST_ADD(idle, struct span) = occupant->span;

    list_sort(idle, span_compare_starts);
    LIST_EACH(const struct span, stretch, idle) {
        total_ns += span_overlap(*stretch, span);
        span.start_ns = MAX(span.start_ns, stretch->end_ns);
    }
    return total_ns;
}

static void book_runqueue(struct ledger *ledger, struct span span, const struct player *player, int64_t cpu)
{
    const struct schedule *schedule = &ledger->scene->schedule;
    const struct cpu_lane *lane = schedule_lane(schedule, cpu);

    ledger_book(ledger, span, player, cpu, PART_RUNQUEUE);
    if (!lane || !span_length(span))
        return;
    tally(&ledger->waits, UNKNOWN, cpu, span_length(span));
    SPAN_EACH(const struct occupancy, occupant, lane->occupants, span) {
        if (occupant->tid <= IDLE_TID || occupant->tid == player->host_tid)
            continue;
        struct span taken = span_clip(occupant->span, span);
        tally(&ledger->blames, occupant->tid, cpu, span_length(taken));
        if (ledger->pause->idle_cpu_ns != UNKNOWN)
            ledger->pause->idle_cpu_ns += idle_elsewhere_ns(schedule, taken, cpu);
    }
}

void ledger_book_waiting(struct ledger *ledger, struct span span, const struct player *player, int64_t cpu)
{
    LIST_EACH(const struct throttle, throttle, ledger->throttles) {
        struct span throttled = span_clip(throttle->span, span);
        if (throttle->cpu != cpu || !span_length(throttled))
            continue;
        book_runqueue(ledger, (struct span){span.start_ns, throttled.start_ns}, player, cpu);
        ledger_book(ledger, throttled, player, cpu, PART_THROTTLED);
        span.start_ns = throttled.end_ns;
    }
    book_runqueue(ledger, span, player, cpu);
}

int64_t ledger_running_ns(const struct ledger *ledger, const struct player *player)
{
    LIST_EACH(const struct culprit, run, ledger->runs)
        if (run->tid == player->host_tid)
            return run->ns;
    return 0;
}

static int compare_largest_first(const void *left, const void *right)
{
    const struct culprit *a = left;
    const struct culprit *b = right;

    return a->ns != b->ns ? COMPARE(b->ns, a->ns) : COMPARE(a->tid, b->tid);
}

/* Blames come largest first, so a thread's first one names the CPU where most of its time was. */
static void add_culprit(struct ledger *ledger, const struct culprit *blame)
{
    LIST_EACH(struct culprit, culprit, ledger->pause->culprits) {
        if (culprit->tid == blame->tid) {
            culprit->ns += blame->ns;
            return;
        }
    }

    struct culprit *culprit = LIST_ADD(ledger->pause->culprits, struct culprit);
    *culprit = *blame;
    culprit->comm = scene_comm_of(ledger->scene, blame->tid);
    culprit->pid = scene_pid_of(ledger->scene, blame->tid);
    culprit->kind = scene_kind_of(ledger->scene, blame->tid);
}

void ledger_finish(struct ledger *ledger)
{
    list_sort(ledger->blames, compare_largest_first);
    LIST_EACH(const struct culprit, blame, ledger->blames)
        add_culprit(ledger, blame);
    list_sort(ledger->pause->culprits, compare_largest_first);

    list_sort(ledger->waits, compare_largest_first);
    if (ledger->waits)
        ledger->pause->wait_cpu = LIST_AT(ledger->waits, struct culprit, 0)->cpu;

    list_clear(&ledger->throttles);
    list_clear(&ledger->blames);
    list_clear(&ledger->waits);
    list_clear(&ledger->runs);
}
