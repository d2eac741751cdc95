#include "converters/perf/index.h"

#include "converters/base/list.h"

#define CHUNK_BYTES 65536
/* Reading this many unwanted bytes costs about as much as one more system call. */
#define MAX_GAP_BYTES 4096

/* The latest switch so far, of one CPU or thread, between two windows. */
struct context {
    int64_t owner; /* The CPU, or a thread as a negative number. */
    guint window;  /* The one that follows. */
    struct perf_chunk chunk;
};

void perf_index_init(struct perf_index *index, GArray *windows, bool has_sched_switch)
{
    *index = (struct perf_index){
        .windows = windows ? g_array_ref(windows) : NULL,
        .context_is_sched_switch = has_sched_switch,
        .latest_by_thread = g_hash_table_new_full(NULL, NULL, NULL, g_free),
    };
}

static void finish_building(struct perf_index *index)
{
    list_clear(&index->latest_by_cpu);
    list_clear(&index->contexts);
    g_clear_pointer(&index->latest_by_thread, g_hash_table_unref);
}

void perf_index_finish(struct perf_index *index)
{
    finish_building(index);
    list_clear(&index->windows);
    list_clear(&index->chunks);
}

/* The first window that does not end before the time, or the number of windows. */
static inline guint find_window(const GArray *windows, uint64_t time_ns, guint hint)
{
    const struct perf_span *spans = (const struct perf_span *)(const void *)windows->data;
    guint low = 0;
    guint high = windows->len;

    if ((hint == high || time_ns <= spans[hint].end_ns) && (hint == 0 || time_ns > spans[hint - 1].end_ns))
        return hint;
    while (low < high) {
        guint middle = low + (high - low) / 2;
        if (spans[middle].end_ns < time_ns)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool perf_index_wants(const struct perf_index *index, const struct perf_record *record, guint *hint)
{
    if (!index->windows || record->kind == PERF_KIND_COMM || record->kind == PERF_KIND_FORK)
        return true;
    *hint = find_window(index->windows, record->time_ns, *hint);
    return *hint < index->windows->len &&
           record->time_ns >= LIST_AT(index->windows, struct perf_span, *hint)->begin_ns;
}

static struct perf_chunk chunk_of(const struct perf_frame *frame, const struct perf_record *record)
{
    return (struct perf_chunk){.span = {record->time_ns, record->time_ns},
                               .offset = frame->offset,
                               .size = frame->size,
                               .part = (uint16_t)frame->part};
}

void perf_index_break(struct perf_index *index)
{
    if (index->open.size)
        *LIST_ADD(index->chunks, struct perf_chunk) = index->open;
    index->open.size = 0;
}

static void add_wanted(struct perf_index *index, const struct perf_frame *frame,
                       const struct perf_record *record)
{
    struct perf_chunk *open = &index->open;
    uint64_t start = frame->offset - open->offset;

    if (!open->size || frame->part != open->part || start - open->size > MAX_GAP_BYTES ||
        start + frame->size > CHUNK_BYTES) {
        perf_index_break(index);
        *open = chunk_of(frame, record);
        return;
    }
    open->size = (uint32_t)start + frame->size;
    open->span.begin_ns = MIN(open->span.begin_ns, record->time_ns);
    open->span.end_ns = MAX(open->span.end_ns, record->time_ns);
}

/* A switch record that is not CPU-wide tells of its thread alone, so each thread keeps its own latest. */
static struct context *latest_context(struct perf_index *index, const struct perf_record *record)
{
    struct context *latest;

    if (record->cpu != PERF_NO_CPU && (record->kind == PERF_KIND_SAMPLE || record->switched.cpu_wide)) {
        while ((guint)record->cpu >= list_length(index->latest_by_cpu))
            LIST_ADD(index->latest_by_cpu, struct context);
        latest = LIST_AT(index->latest_by_cpu, struct context, (guint)record->cpu);
        latest->owner = record->cpu;
        return latest;
    }
    latest = g_hash_table_lookup(index->latest_by_thread, GINT_TO_POINTER(record->tid));
    if (!latest) {
        latest = g_new0(struct context, 1);
        latest->owner = -1 - (int64_t)(uint32_t)record->tid;
        g_hash_table_insert(index->latest_by_thread, GINT_TO_POINTER(record->tid), latest);
    }
    return latest;
}

static void set_aside(struct perf_index *index, struct context *context)
{
    if (context->chunk.size)
        *LIST_ADD(index->contexts, struct context) = *context;
    context->chunk.size = 0;
}

static void add_context(struct perf_index *index, const struct perf_frame *frame,
                        const struct perf_record *record)
{
    struct context *latest = latest_context(index, record);

    if (latest->window != index->window_hint)
        set_aside(index, latest);
    /* Of two at one time, the later in the file is the later, except in a ring. */
    if (!latest->chunk.size || record->time_ns >= latest->chunk.span.begin_ns + record->attr->backward) {
        latest->window = index->window_hint;
        latest->chunk = chunk_of(frame, record);
    }
}

void perf_index_add(struct perf_index *index, const struct perf_frame *frame,
                    const struct perf_record *record)
{
    if (perf_index_wants(index, record, &index->window_hint)) {
        add_wanted(index, frame, record);
        return;
    }
    bool is_switch = index->context_is_sched_switch
                         ? record->kind == PERF_KIND_SAMPLE && record->attr->is_sched_switch
                         : record->kind == PERF_KIND_SWITCH;
    if (is_switch && index->window_hint < index->windows->len)
        add_context(index, frame, record);
}

static gint compare_chunks(gconstpointer left, gconstpointer right)
{
    const struct perf_chunk *a = left;
    const struct perf_chunk *b = right;

    if (a->span.begin_ns != b->span.begin_ns)
        return COMPARE(a->span.begin_ns, b->span.begin_ns);
    return a->part != b->part ? COMPARE(a->part, b->part) : COMPARE(a->offset, b->offset);
}

static gint compare_contexts(gconstpointer left, gconstpointer right)
{
    const struct context *a = left;
    const struct context *b = right;

    return a->owner != b->owner ? COMPARE(a->owner, b->owner) : compare_chunks(&b->chunk, &a->chunk);
}

void perf_index_complete(struct perf_index *index)
{
    GHashTableIter threads;
    gpointer of_thread;

    perf_index_break(index);
    LIST_EACH(struct context, latest, index->latest_by_cpu)
        set_aside(index, latest);
    g_hash_table_iter_init(&threads, index->latest_by_thread);
    while (g_hash_table_iter_next(&threads, NULL, &of_thread))
        set_aside(index, of_thread);

    /* Records out of order leave several for one owner and window, of which the latest sorts first. */
    list_sort(index->contexts, compare_contexts);
    const struct context *previous = NULL;
    LIST_EACH(struct context, context, index->contexts) {
        context->chunk.is_context = true;
        if (!previous || previous->owner != context->owner || previous->window != context->window)
            *LIST_ADD(index->chunks, struct perf_chunk) = context->chunk;
        previous = context;
    }
    list_sort(index->chunks, compare_chunks);
    finish_building(index);
}
