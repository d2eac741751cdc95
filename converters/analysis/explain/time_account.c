#include "converters/analysis/explain/time_account.h"

#include "converters/analysis/explain/throttling.h"

void time_account_init(struct time_account *account, struct thread_match *match,
                       const struct matched_thread *straggler, struct pause *pause)
{
    const struct trace_facts *trace = match->schedule.log->trace;

    *account =
        (struct time_account){.match = match, .pause = pause, .throttles = throttling_find(match, straggler)};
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

void time_account_book(struct time_account *account, struct span span, const struct matched_thread *matched,
                       int64_t cpu, enum part part)
{
    struct pause *pause = account->pause;
    struct path_span *last = LIST_LAST(pause->path, struct path_span);
    int64_t tid = matched ? thread_match_own_tid(account->match, matched) : UNKNOWN;

    if (!span_length(span))
        return;
    pause->parts_ns[part] += span_length(span);
    if (last && last->end_ns == span.start_ns && last->tid == tid && last->cpu == cpu && last->part == part)
        last->end_ns = span.end_ns;
    else
        *LIST_ADD(pause->path, struct path_span) =
            (struct path_span){span.start_ns, span.end_ns, tid, cpu, part};
}

static void book_outside_profiler(struct time_account *account, struct span span,
                                  const struct matched_thread *matched, int64_t cpu, enum part part)
{
    GArray *tracer = matched->runtime ? matched->runtime->tracer : NULL;
    int64_t done_ns = span.start_ns;

    SPAN_EACH(const struct tracer_span, callback, tracer, span) {
        struct span inside = span_clip(callback->span, span);
        time_account_book(account, (struct span){done_ns, inside.start_ns}, matched, cpu, part);
        time_account_book(account, inside, matched, cpu, PART_TRACER);
        done_ns = inside.end_ns;
    }
    time_account_book(account, (struct span){done_ns, span.end_ns}, matched, cpu, part);
}

void time_account_book_running(struct time_account *account, struct span span,
                               const struct matched_thread *matched, int64_t cpu, enum part part)
{
    const struct cpu_lane *lane = schedule_lane(&account->match->schedule, cpu);

    book_outside_profiler(account, span, matched, cpu, part);
    tally(&account->runs, matched->host_tid, UNKNOWN, span_length(span));
    if (lane && account->pause->interrupt_ns != UNKNOWN)
        SPAN_EACH(const struct span, interrupt, lane->interrupts, span)
            account->pause->interrupt_ns += span_overlap(*interrupt, span);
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

static void book_runqueue(struct time_account *account, struct span span,
                          const struct matched_thread *matched, int64_t cpu)
{
    const struct schedule *schedule = &account->match->schedule;
    const struct cpu_lane *lane = schedule_lane(schedule, cpu);

    time_account_book(account, span, matched, cpu, PART_RUNQUEUE);
    if (!lane || !span_length(span))
        return;
    tally(&account->waits, UNKNOWN, cpu, span_length(span));
    SPAN_EACH(const struct occupancy, occupant, lane->occupants, span) {
        if (occupant->tid <= IDLE_TID || occupant->tid == matched->host_tid)
            continue;
        struct span taken = span_clip(occupant->span, span);
        tally(&account->blames, occupant->tid, cpu, span_length(taken));
        if (account->pause->idle_cpu_ns != UNKNOWN)
            account->pause->idle_cpu_ns += idle_elsewhere_ns(schedule, taken, cpu);
    }
}

void time_account_book_waiting(struct time_account *account, struct span span,
                               const struct matched_thread *matched, int64_t cpu)
{
    LIST_EACH(const struct throttle, throttle, account->throttles) {
        struct span throttled = span_clip(throttle->span, span);
        if (throttle->cpu != cpu || !span_length(throttled))
            continue;
        book_runqueue(account, (struct span){span.start_ns, throttled.start_ns}, matched, cpu);
        time_account_book(account, throttled, matched, cpu, PART_THROTTLED);
        span.start_ns = throttled.end_ns;
    }
    book_runqueue(account, span, matched, cpu);
}

int64_t time_account_running_ns(const struct time_account *account, const struct matched_thread *matched)
{
    LIST_EACH(const struct culprit, run, account->runs)
        if (run->tid == matched->host_tid)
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
static void add_culprit(struct time_account *account, const struct culprit *blame)
{
    LIST_EACH(struct culprit, culprit, account->pause->culprits) {
        if (culprit->tid == blame->tid) {
            culprit->ns += blame->ns;
            return;
        }
    }

    struct culprit *culprit = LIST_ADD(account->pause->culprits, struct culprit);
    *culprit = *blame;
    culprit->comm = thread_match_comm_of(account->match, blame->tid);
    culprit->pid = thread_match_pid_of(account->match, blame->tid);
    culprit->kind = thread_match_kind_of(account->match, blame->tid);
}

void time_account_finish(struct time_account *account)
{
    list_sort(account->blames, compare_largest_first);
    LIST_EACH(const struct culprit, blame, account->blames)
        add_culprit(account, blame);
    list_sort(account->pause->culprits, compare_largest_first);

    list_sort(account->waits, compare_largest_first);
    if (account->waits)
        account->pause->wait_cpu = LIST_AT(account->waits, struct culprit, 0)->cpu;

    list_clear(&account->throttles);
    list_clear(&account->blames);
    list_clear(&account->waits);
    list_clear(&account->runs);
}
