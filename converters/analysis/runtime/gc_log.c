#include "converters/analysis/runtime/gc_log.h"

#include <string.h>

#include "converters/base/name.h"
#include "converters/base/span.h"

/* What the runtime allows each heap in large objects, and in pinned ones, at the start and at the least. */
#define LEAST_LARGE_BUDGET_BYTES (3 << 20)

/* A damaged trace must not pile up records. */
#define MAX_HEAPS 4096
#define MAX_MARKS (16 * MAX_HEAPS)
#define MAX_GCS_IN_PAUSE 8

static void clear_log(void *data)
{
    struct gc_log *log = data;

    list_clear(&log->marks);
    list_clear(&log->heaps);
}

static void release(void *log)
{
    if (log)
        g_rc_box_release_full(log, clear_log);
}

void gc_logs_finish(struct gc_logs *logs)
{
    release(logs->blocking);
    release(logs->background);
    g_clear_pointer(&logs->of_pause, g_ptr_array_unref);
    list_clear(&logs->last_full);
}

static void begin(struct gc_logs *logs, const struct runtime_event *event)
{
    struct gc_log *log = g_rc_box_new0(struct gc_log);
    bool background = event->begin.kind == TP_GC_BACKGROUND;
    struct gc_log **slot = background ? &logs->background : &logs->blocking;

    *log = (struct gc_log){
        .number = event->gc,
        .generation = event->begin.generation,
        .reason = event->begin.reason,
        .background = background,
        .by_tracer = event->begin.by_tracer == 1,
        .requester = logs->requester,
        .begin_ns = event->time_ns,
        .last_range_ns = UNKNOWN,
        .history_ns = UNKNOWN,
        .large_budget_used = UNKNOWN,
    };
    _Static_assert(UNKNOWN == -1, "all bits are set");
    memset(&log->history, 0xFF, sizeof log->history);
    memset(&log->stats, 0xFF, sizeof log->stats);
    logs->requester = NULL;
    release(*slot);
    *slot = log;

    /* A GC that is missing may have been a gen2 one, which set new budgets. The numbers skip in a no-GC
     * region. */
    if (event->gc != logs->last_number + 1)
        list_clear(&logs->last_full);
    logs->since_start = event->gc == 1 || (logs->since_start && event->gc == logs->last_number + 1);
    logs->last_number = event->gc;

    if (background)
        return;
    if (!logs->of_pause)
        logs->of_pause = g_ptr_array_new_with_free_func(release);
    if (logs->of_pause->len == MAX_GCS_IN_PAUSE)
        g_ptr_array_remove_index(logs->of_pause, 0);
    g_ptr_array_add(logs->of_pause, g_rc_box_acquire(log));
}

/* `budget_bytes` and `after_bytes` are those of the last gen2 GC, or UNKNOWN. */
static int64_t percent_used(int64_t before_bytes, int64_t after_bytes, int64_t budget_bytes)
{
    if (before_bytes < 0)
        return UNKNOWN;
    if (after_bytes < 0 || budget_bytes <= 0)
        return before_bytes < LEAST_LARGE_BUDGET_BYTES / 2 ? 0 : UNKNOWN;
    return (int64_t)MIN(100.0 * (double)MAX(before_bytes - after_bytes, 0) / (double)budget_bytes, 1e6);
}

static void weigh_large_objects(struct gc_logs *logs, struct gc_log *log, const struct tp_heap_history *now)
{
    int64_t initial_bytes = logs->since_start ? LEAST_LARGE_BUDGET_BYTES : UNKNOWN;
    struct tp_heap_history last = {.loh_budget_bytes = initial_bytes, .poh_budget_bytes = initial_bytes};
    guint index = list_length(log->heaps);

    if (index < list_length(logs->last_full))
        last = *LIST_AT(logs->last_full, struct tp_heap_history, index);
    else
        LIST_ADD(logs->last_full, struct tp_heap_history);
    *LIST_AT(logs->last_full, struct tp_heap_history, MIN(index, logs->last_full->len - 1)) = *now;

    int64_t large = percent_used(now->loh_before_bytes, last.loh_after_bytes, last.loh_budget_bytes);
    int64_t pinned = percent_used(now->poh_before_bytes, last.poh_after_bytes, last.poh_budget_bytes);
    if (large != UNKNOWN && pinned != UNKNOWN && (index == 0 || log->large_budget_used != UNKNOWN))
        log->large_budget_used = MAX(log->large_budget_used, MAX(large, pinned));
    else
        log->large_budget_used = UNKNOWN;
}

static void add_to_log(struct gc_logs *logs, struct gc_log *log, const struct runtime_event *event)
{
    if (event->type == RUNTIME_RANGES) {
        log->last_range_ns = event->time_ns;
    } else if (event->type == RUNTIME_GC_MARK && list_length(log->marks) < MAX_MARKS) {
        *LIST_ADD(log->marks, struct root_mark) = (struct root_mark){event->time_ns, event->tid, event->mark};
    } else if (event->type == RUNTIME_GC_HISTORY) {
        log->history = event->history;
        log->history_ns = event->time_ns;
        /* One that was announced as a background GC blocks after all if its thread is not ready. */
        log->background &= event->history.mechanisms & TP_MECHANISM_CONCURRENT;
    } else if (event->type == RUNTIME_GC_HEAP_HISTORY && list_length(log->heaps) < MAX_HEAPS) {
        if (log->generation == 2)
            weigh_large_objects(logs, log, &event->heap_history);
        *LIST_ADD(log->heaps, struct tp_heap_history) = event->heap_history;
    } else if (event->type == RUNTIME_GC_STATS) {
        log->stats = event->stats;
    }
}

void gc_logs_add(struct gc_logs *logs, const struct runtime_event *event)
{
    if (event->type == RUNTIME_GC_REQUEST)
        logs->requester = name_intern(event->request.thread_name);
    else if (event->type == RUNTIME_GC_BEGIN)
        begin(logs, event);
    else if (logs->blocking && logs->blocking->number == event->gc)
        add_to_log(logs, logs->blocking, event);
    else if (logs->background && logs->background->number == event->gc)
        add_to_log(logs, logs->background, event);
}

const struct gc_log *gc_log_find(const GPtrArray *list, int64_t number)
{
    for (guint i = 0; list && i < list->len; i++)
        if (((const struct gc_log *)list->pdata[i])->number == number)
            return list->pdata[i];
    return NULL;
}

GPtrArray *gc_logs_take(struct gc_logs *logs, const GArray *gcs)
{
    g_autoptr(GPtrArray) blocking = g_steal_pointer(&logs->of_pause);
    GPtrArray *taken = g_ptr_array_new_with_free_func(release);

    LIST_EACH(const struct gc, gc, gcs) {
        const struct gc_log *log = logs->background && logs->background->number == gc->number
                                       ? logs->background
                                       : gc_log_find(blocking, gc->number);
        if (log)
            g_ptr_array_add(taken, g_rc_box_acquire((struct gc_log *)log));
    }
    return taken;
}

bool gc_log_is_told(const struct gc_log *log)
{
    return log->history_ns != UNKNOWN && list_length(log->heaps) >= log->history.heaps;
}

/* UNKNOWN as soon as one amount is. */
static void add_known(int64_t *total, int64_t amount)
{
    *total = *total < 0 || amount < 0 || amount > FOREVER - *total ? UNKNOWN : *total + amount;
}

void gc_log_copy_counts(const struct gc_log *log, struct gc *gc)
{
    const struct tp_gc_stats *stats = &log->stats;
    const int64_t sizes[] = {stats->gen0_bytes, stats->gen1_bytes, stats->gen2_bytes, stats->loh_bytes,
                             MAX(stats->poh_bytes, 0)};
    int64_t heaps_marked = 0;

    gc->pinned_objects = stats->pinned_objects;
    gc->finalizable_objects = stats->finalizable_objects;
    gc->handles = stats->handles;
    gc->memory_load = log->history.memory_load;
    gc->gen0_budget_bytes = log->history.gen0_budget_bytes > 0 ? log->history.gen0_budget_bytes : UNKNOWN;
    gc->heap_bytes = gc->promoted_bytes = 0;
    gc->fragmented_bytes = gc_log_is_told(log) ? 0 : UNKNOWN;
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++)
        add_known(&gc->heap_bytes, sizes[i]);
    LIST_EACH(const struct tp_heap_history, heap, log->heaps)
        add_known(&gc->fragmented_bytes, heap->fragmented_bytes);
    LIST_EACH(const struct root_mark, root, log->marks) {
        add_known(&gc->promoted_bytes, root->mark.promoted_bytes);
        heaps_marked += root->mark.root == TP_ROOT_NEWLY_FINALIZABLE;
    }
    if (heaps_marked != log->history.heaps)
        gc->promoted_bytes = UNKNOWN;
}
