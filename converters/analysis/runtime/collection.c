#include "converters/analysis/runtime/collection.h"

/* A run's ranges share a block of the destination, which grows from 1 KiB to 64 KiB as runs add up. */
#define FINEST_BLOCK_SHIFT 10
#define COARSEST_BLOCK_SHIFT 16
#define RUNS_PER_SHIFT 64

/* By the Reason of the runtime's GCStart event. */
static const char *const reason_names[] = {
    "alloc_small",
    "induced",
    "low_memory",
    "empty",
    "alloc_large",
    "out_of_space_small",
    "out_of_space_large",
    "induced_not_forced",
    "stress",
    "low_memory_blocking",
    "induced",
    "low_memory_host",
    "provisional_full",
    "low_memory_host_blocking",
    "background_tuning",
    "background_tuning",
    "background_tuning",
    "induced_aggressive",
};

/* By enum tp_ranges_missing. */
static const char *const missing_names[] = {
    [TP_RANGES_MISSING_OFF] = "off",   [TP_RANGES_MISSING_MEMORY] = "memory_bound",
    [TP_RANGES_MISSING_COST] = "cost", [TP_RANGES_MISSING_LISTENER] = "listener",
    [TP_RANGES_MISSING_LATE] = "late",
};

struct collection *collection_create(int64_t number)
{
    struct collection *collection = g_new0(struct collection, 1);

    collection->number = number;
    collection->generation = UNKNOWN;
    collection->told = RANGE_TOTALS_UNKNOWN;
    return collection;
}

void collection_destroy(struct collection *collection)
{
    if (!collection)
        return;
    generations_finish(&collection->before);
    generations_finish(&collection->after);
    list_clear(&collection->runs);
    g_free(collection);
}

/* No real address or size comes near this, and it keeps sums from overflowing. */
static int64_t bounded(uint64_t value)
{
    return (int64_t)MIN(value, UINT64_C(1) << 57);
}

static void add_to_run(struct collection *collection, const struct range *range)
{
    bool moved = range->new_start != range->old_start;
    int64_t old_start = bounded(range->old_start);
    int64_t new_start = bounded(range->new_start);
    int64_t length = bounded(range->length);
    int64_t from = generations_find(&collection->before, range->old_start);
    guint open = collection->open_run[moved];
    struct move *run = open ? LIST_AT(collection->runs, struct move, open - 1) : NULL;
    guint shift =
        MIN(FINEST_BLOCK_SHIFT + list_length(collection->runs) / RUNS_PER_SHIFT, COARSEST_BLOCK_SHIFT);

    if (!run || run->from != from || run->new_start >> shift != new_start >> shift ||
        old_start < run->old_end || new_start < run->new_end) {
        run = LIST_ADD(collection->runs, struct move);
        *run = (struct move){.old_start = old_start, .new_start = new_start, .from = from};
        collection->open_run[moved] = collection->runs->len;
        if (from != UNKNOWN)
            collection->source_generations |= 1U << from;
    }
    run->old_end = old_start + length;
    run->new_end = new_start + length;
    run->bytes = bounded((uint64_t)(run->bytes + length));
    run->ranges++;
}

static void add_ranges(struct collection *collection, const struct range_batch *batch)
{
    collection->ranges[batch->kind] += batch->count;
    for (const struct range *range = batch->ranges; range < batch->ranges + batch->count; range++) {
        collection->bytes[batch->kind] += range->length;
        collection->clamped |= batch->legacy && range->length == UINT32_MAX;
        if (range->new_start != range->old_start)
            collection->relocated_bytes += range->length;
        collection->sizes[63 - __builtin_clzll((uint64_t)bounded(range->length) | 1)]++;
        add_to_run(collection, range);
    }
}

static void set_kind(struct collection *collection, int64_t kind)
{
    static const enum gc_kind kinds[] = {[TP_GC_BLOCKING] = GC_BLOCKING,
                                         [TP_GC_BACKGROUND] = GC_BACKGROUND,
                                         [TP_GC_FOREGROUND] = GC_FOREGROUND};

    if (kind >= 0 && kind < (int64_t)G_N_ELEMENTS(kinds))
        collection->kind = kinds[kind];
}

static void begin(struct collection *collection, const struct runtime_event *event)
{
    int64_t reason = event->begin.reason;

    collection->began = true;
    collection->generation = event->begin.generation;
    if (reason >= 0 && reason < (int64_t)G_N_ELEMENTS(reason_names))
        collection->reason = g_intern_static_string(reason_names[reason]);
    set_kind(collection, event->begin.kind);
}

/* The runtime can announce a background GC and then run a blocking one, as when its thread is not ready. */
static void end(struct collection *collection, const struct runtime_event *event)
{
    collection->ended = true;
    collection->generation = event->end.generation;
    collection->told = event->end.totals;
    set_kind(collection, event->end.kind);
    if (collection->kind == GC_BACKGROUND &&
        (collection->told.moved_ranges > 0 || collection->ranges[RANGE_MOVED]))
        collection->kind = GC_BLOCKING;
}

void collection_add(struct collection *collection, const struct runtime_event *event)
{
    collection->last_ns = event->time_ns;
    if (event->type == RUNTIME_GC_BEGIN) {
        begin(collection, event);
    } else if (event->type == RUNTIME_GC_END) {
        end(collection, event);
    } else if (event->type == RUNTIME_RANGES) {
        add_ranges(collection, &event->ranges);
    } else if (event->type == RUNTIME_GENERATIONS) {
        /* A tracer that does not say which table it gives has the ranges between the two. */
        int64_t after = event->regions.after;
        if (after == UNKNOWN)
            after = collection->ranges[RANGE_MOVED] || collection->ranges[RANGE_SURVIVING];
        generations_add(after ? &collection->after : &collection->before, &event->regions);
    }
}

bool collection_has_all(const struct collection *collection, enum range_kind kind, bool lossless)
{
    const struct range_totals *told = &collection->told;
    bool moved = kind == RANGE_MOVED;

    if (!collection->ended || collection->clamped)
        return false;
    if (told->ranges_observed == UNKNOWN)
        return lossless && collection->began &&
               (collection->ranges[RANGE_MOVED] || collection->ranges[RANGE_SURVIVING]);
    return told->ranges_observed &&
           collection->ranges[kind] == (uint64_t)(moved ? told->moved_ranges : told->surviving_ranges) &&
           collection->bytes[kind] == (uint64_t)(moved ? told->moved_bytes : told->surviving_bytes);
}

bool collection_has_ranges_in(const struct collection *collection, int64_t generation)
{
    return generation >= 0 && generation < GENERATION_COUNT &&
           (collection->source_generations >> generation & 1);
}

static int compare_flows(const void *left, const void *right)
{
    const struct flow *a = left;
    const struct flow *b = right;

    return a->from != b->from ? COMPARE(a->from, b->from) : COMPARE(a->to, b->to);
}

static void add_flow(struct gc *gc, const struct move *run)
{
    struct flow key = {run->from, run->to, run->bytes};

    LIST_EACH(struct flow, flow, gc->flows) {
        if (compare_flows(flow, &key) == 0) {
            flow->bytes = bounded((uint64_t)(flow->bytes + run->bytes));
            return;
        }
    }
    *LIST_ADD(gc->flows, struct flow) = key;
}

static void describe_ranges(struct collection *collection, struct gc *gc)
{
    gc->relocated_bytes = bounded(collection->relocated_bytes);
    gc->stayed_bytes = bounded(collection->bytes[RANGE_MOVED] + collection->bytes[RANGE_SURVIVING] -
                               collection->relocated_bytes);
    for (int bit = 0; bit < SIZE_CLASSES; bit++)
        if (collection->sizes[bit])
            *LIST_ADD(gc->range_sizes, struct size_class) =
                (struct size_class){INT64_C(1) << bit, collection->sizes[bit]};

    LIST_EACH(struct move, run, collection->runs) {
        run->to = generations_find(&collection->after, (uint64_t)run->new_start);
        if (collection->before.regions || collection->after.regions)
            add_flow(gc, run);
    }
    list_sort(gc->flows, compare_flows);
    gc->moves = g_steal_pointer(&collection->runs);
}

static void set_totals(struct gc *gc, const uint64_t ranges[2], const uint64_t bytes[2])
{
    gc->moved_ranges = bounded(ranges[RANGE_MOVED]);
    gc->moved_bytes = bounded(bytes[RANGE_MOVED]);
    gc->surviving_ranges = bounded(ranges[RANGE_SURVIVING]);
    gc->surviving_bytes = bounded(bytes[RANGE_SURVIVING]);
}

void collection_describe(struct collection *collection, bool traced, bool lossless, struct gc *gc)
{
    const struct range_totals *told = &collection->told;

    gc->number = collection->number;
    gc->generation = collection->generation;
    gc->kind = collection->kind;
    gc->reason = collection->reason;
    gc->compacting = told->compacting;
    gc->heaps = told->heaps;
    if (told->ranges_missing > 0 && told->ranges_missing < (int64_t)G_N_ELEMENTS(missing_names))
        gc->ranges_missing = g_intern_static_string(missing_names[told->ranges_missing]);

    /* A background GC only sweeps, so nothing is missing when it reports no range. */
    if (collection->kind == GC_BACKGROUND && !collection->ended) {
        gc->compacting = 0;
        gc->ranges_complete = traced;
        gc->moved_ranges = gc->moved_bytes = gc->relocated_bytes = traced ? 0 : UNKNOWN;
        return;
    }

    gc->ranges_complete = collection_has_all(collection, RANGE_MOVED, lossless) &&
                          collection_has_all(collection, RANGE_SURVIVING, lossless);
    if (gc->ranges_complete) {
        set_totals(gc, collection->ranges, collection->bytes);
        describe_ranges(collection, gc);
    } else if (told->ranges_observed == 1) {
        set_totals(gc, (uint64_t[]){(uint64_t)told->moved_ranges, (uint64_t)told->surviving_ranges},
                   (uint64_t[]){(uint64_t)told->moved_bytes, (uint64_t)told->surviving_bytes});
        if (collection->clamped)
            gc->moved_bytes = gc->surviving_bytes = UNKNOWN;
    }
}
