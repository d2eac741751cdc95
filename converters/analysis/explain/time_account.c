#include "converters/analysis/explain/time_account.h"

#include "converters/analysis/explain/throttling.h"
#include "converters/base/name.h"

static guint hash_entry(const void *data)
{
    const struct culprit *entry = data;

    return (guint)entry->tid * MAX_CPUS + (guint)entry->cpu;
}

static gboolean same_entry(const void *left, const void *right)
{
    const struct culprit *a = left;
    const struct culprit *b = right;

    return a->tid == b->tid && a->cpu == b->cpu;
}

static GHashTable *create_tally(void)
{
    return g_hash_table_new_full(hash_entry, same_entry, g_free, NULL);
}

void time_account_init(struct time_account *account, struct thread_match *match,
                       const struct matched_thread *straggler, struct pause *pause)
{
    const struct trace_facts *trace = match->schedule.log->trace;

    *account = (struct time_account){
        .match = match,
        .pause = pause,
        .throttles = throttling_find(match, straggler),
        .blames = create_tally(),
        .waits = create_tally(),
        .runs = create_tally(),
        .sleeps = create_tally(),
    };
    pause->throttles_seen = throttling_is_seen(match);
    pause->idle_cpu_ns = trace->system_wide ? 0 : UNKNOWN;
    pause->interrupt_ns = trace->has_interrupts ? 0 : UNKNOWN;
}

static void tally(GHashTable *entries, int64_t tid, int64_t cpu, int64_t ns)
{
    struct culprit wanted = {.tid = tid, .cpu = cpu};
    struct culprit *entry = g_hash_table_lookup(entries, &wanted);

    if (!entry) {
        entry = g_new(struct culprit, 1);
        *entry = wanted;
        g_hash_table_add(entries, entry);
    }
    entry->ns += ns;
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
    tally(account->runs, matched->host_tid, UNKNOWN, span_length(span));
    if (lane && account->pause->interrupt_ns != UNKNOWN)
        SPAN_EACH(const struct span, interrupt, lane->interrupts, span)
            account->pause->interrupt_ns += span_overlap(*interrupt, span);
}

static GArray *list_idle(const struct schedule *schedule)
{
    GArray *idle = g_array_new(FALSE, FALSE, sizeof(struct span));

    LIST_EACH(const struct cpu_lane, lane, schedule->lanes)
        LIST_EACH(const struct occupancy, occupant, lane->occupants)
            if (occupant->tid == IDLE_TID)
                g_array_append_val(idle, occupant->span);
    spans_merge(idle);
    return idle;
}

/* How much of the span had some CPU idle. */
static int64_t idle_anywhere_ns(struct time_account *account, struct span span)
{
    int64_t total_ns = 0;

    if (!account->idle)
        account->idle = list_idle(&account->match->schedule);
    SPAN_EACH(const struct span, stretch, account->idle, span)
        total_ns += span_overlap(*stretch, span);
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
    tally(account->waits, UNKNOWN, cpu, span_length(span));
    SPAN_EACH(const struct occupancy, occupant, lane->occupants, span) {
        if (occupant->tid <= IDLE_TID || occupant->tid == matched->host_tid)
            continue;
        struct span taken = span_clip(occupant->span, span);
        tally(account->blames, occupant->tid, cpu, span_length(taken));
        if (account->pause->idle_cpu_ns != UNKNOWN)
            account->pause->idle_cpu_ns += idle_anywhere_ns(account, taken);
    }
}

void time_account_book_waiting(struct time_account *account, struct span span,
                               const struct matched_thread *matched, int64_t cpu)
{
    GArray *throttles = throttling_on(account->throttles, cpu);

    SPAN_EACH(const struct span, throttle, throttles, span) {
        struct span throttled = span_clip(*throttle, span);
        book_runqueue(account, (struct span){span.start_ns, throttled.start_ns}, matched, cpu);
        time_account_book(account, throttled, matched, cpu, PART_THROTTLED);
        span.start_ns = throttled.end_ns;
    }
    book_runqueue(account, span, matched, cpu);
}

void time_account_book_blocked(struct time_account *account, struct span span,
                               const struct matched_thread *matched, uint16_t stack)
{
    time_account_book(account, span, matched, UNKNOWN, PART_BLOCKED);
    if (stack && span_length(span))
        tally(account->sleeps, stack, UNKNOWN, span_length(span));
}

int64_t time_account_running_ns(const struct time_account *account, const struct matched_thread *matched)
{
    const struct culprit *run =
        g_hash_table_lookup(account->runs, &(struct culprit){.tid = matched->host_tid, .cpu = UNKNOWN});

    return run ? run->ns : 0;
}

static int compare_largest_first(const void *left, const void *right)
{
    const struct culprit *a = left;
    const struct culprit *b = right;

    if (a->ns != b->ns)
        return COMPARE(b->ns, a->ns);
    return a->tid != b->tid ? COMPARE(a->tid, b->tid) : COMPARE(a->cpu, b->cpu);
}

static GArray *list_largest_first(GHashTable *entries)
{
    GArray *list = NULL;
    GHashTableIter each;
    void *entry;

    for (g_hash_table_iter_init(&each, entries); g_hash_table_iter_next(&each, &entry, NULL);)
        *LIST_ADD(list, struct culprit) = *(const struct culprit *)entry;
    list_sort(list, compare_largest_first);
    return list;
}

/* Blames come largest first, so a thread's first one names the CPU where most of its time was. */
static void add_culprits(struct time_account *account)
{
    g_autoptr(GArray) blames = list_largest_first(account->blames);
    g_autoptr(GHashTable) places = g_hash_table_new(NULL, NULL);
    struct pause *pause = account->pause;

    LIST_EACH(const struct culprit, blame, blames) {
        guint place = GPOINTER_TO_UINT(g_hash_table_lookup(places, GINT_TO_POINTER(blame->tid)));
        if (place) {
            LIST_AT(pause->culprits, struct culprit, place - 1)->ns += blame->ns;
            continue;
        }

        struct culprit *culprit = LIST_ADD(pause->culprits, struct culprit);
        const struct task *task = sched_log_task(account->match->schedule.log, blame->tid);
        *culprit = *blame;
        culprit->cgroup = task ? task->cgroup : NULL;
        culprit->container = task ? task->container : NULL;
        culprit->comm = thread_match_comm_of(account->match, blame->tid);
        culprit->pid = thread_match_pid_of(account->match, blame->tid);
        culprit->kind = thread_match_kind_of(account->match, blame->tid);
        g_hash_table_insert(places, GINT_TO_POINTER(blame->tid), GUINT_TO_POINTER(pause->culprits->len));
    }
    list_sort(pause->culprits, compare_largest_first);
}

static void add_blocked_stacks(struct time_account *account)
{
    const struct sched_log *log = account->match->schedule.log;
    g_autoptr(GArray) sleeps = list_largest_first(account->sleeps);

    if (log->trace->has_stacks)
        list_ensure(&account->pause->blocked_stacks, sizeof(struct blocked_stack));
    LIST_EACH(const struct culprit, sleep, sleeps) {
        g_auto(GStrv) frames = g_strsplit(sched_log_stack(log, (uint16_t)sleep->tid), ";", -1);
        struct blocked_stack *blocked = LIST_ADD(account->pause->blocked_stacks, struct blocked_stack);
        for (char **frame = frames; *frame; frame++)
            *LIST_ADD(blocked->stack, const char *) = name_intern(*frame);
        blocked->ns = sleep->ns;
        blocked->reason = sleep_reason_of(blocked->stack);
    }
}

void time_account_finish(struct time_account *account)
{
    g_autoptr(GArray) waits = list_largest_first(account->waits);

    add_culprits(account);
    add_blocked_stacks(account);
    if (waits)
        account->pause->wait_cpu = LIST_AT(waits, struct culprit, 0)->cpu;

    g_hash_table_unref(account->throttles);
    g_hash_table_unref(account->blames);
    g_hash_table_unref(account->waits);
    g_hash_table_unref(account->runs);
    g_hash_table_unref(account->sleeps);
    list_clear(&account->idle);
    list_clear(&account->consensus);
}
