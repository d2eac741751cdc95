#include "converters/perf/reader.h"

#include "converters/base/error.h"
#include "converters/base/heap.h"
#include "converters/base/list.h"
#include "converters/perf/bounds.h"

#define NO_STREAM G_MAXUINT
#define PART_SHIFT 48
#define CHANGED "it changed while it was being read"

struct key {
    uint64_t time_ns;
    uint64_t order; /* Breaks ties. */
};

struct entry {
    struct key key;
    uint32_t offset; /* In its chunk. */
};

/* A chunk in memory, with its wanted records sorted. */
struct run {
    uint8_t *bytes; /* Owned. */
    uint32_t size;
    GArray *entries; /* Owned struct entry, never empty. */
    guint next;
};

struct perf_reader {
    const struct perf_file *file; /* Borrowed. */
    guint next_chunk;
    GPtrArray *heap; /* Owned struct run: a binary heap, by each one's next record. */
    uint64_t held_bytes;
    bool top_is_spent; /* The record last given is still the next of the heap's first run. */
    guint window_hint;
    GArray *stream_by_cpu; /* Owned guint, at CPU + 1. */
    struct perf_record record;
};

static inline bool is_before(struct key a, struct key b)
{
    return a.time_ns != b.time_ns ? a.time_ns < b.time_ns : a.order < b.order;
}

static gint compare_entries(gconstpointer left, gconstpointer right)
{
    const struct entry *a = left;
    const struct entry *b = right;

    return is_before(b->key, a->key) - is_before(a->key, b->key);
}

static inline const struct entry *next_entry(const struct run *run)
{
    return LIST_AT(run->entries, struct entry, run->next);
}

static uint64_t run_bytes(const struct run *run)
{
    return run->size + (uint64_t)run->entries->len * sizeof(struct entry);
}

static void run_destroy(struct run *run)
{
    g_free(run->bytes);
    list_clear(&run->entries);
    g_free(run);
}

struct perf_reader *perf_reader_create(const struct perf_file *file)
{
    struct perf_reader *reader = g_new0(struct perf_reader, 1);

    reader->file = file;
    reader->heap = g_ptr_array_new();
    for (guint i = 0; i < list_length(file->coverage.streams); i++) {
        guint slot = (guint)(LIST_AT(file->coverage.streams, struct perf_stream, i)->cpu + 1);
        while (list_length(reader->stream_by_cpu) < slot)
            *LIST_ADD(reader->stream_by_cpu, guint) = NO_STREAM;
        *LIST_ADD(reader->stream_by_cpu, guint) = i;
    }
    return reader;
}

void perf_reader_destroy(struct perf_reader *reader)
{
    if (!reader)
        return;
    for (guint i = 0; i < reader->heap->len; i++)
        run_destroy(reader->heap->pdata[i]);
    g_ptr_array_unref(reader->heap);
    list_clear(&reader->stream_by_cpu);
    g_free(reader);
}

static inline bool run_precedes(const void *left, const void *right)
{
    return is_before(next_entry(left)->key, next_entry(right)->key);
}

static void advance_top(struct perf_reader *reader)
{
    struct run *run = reader->heap->pdata[0];

    if (++run->next < run->entries->len) {
        heap_sink_first(reader->heap, run_precedes);
        return;
    }
    reader->held_bytes -= run_bytes(run);
    run_destroy(heap_pop(reader->heap, run_precedes));
}

static uint64_t position_of(const struct perf_chunk *chunk, uint32_t offset)
{
    return ((uint64_t)chunk->part << PART_SHIFT) + chunk->offset + offset;
}

/* False if the chunk no longer holds what the scan saw. */
static bool list_entries(struct perf_reader *reader, const struct perf_chunk *chunk, struct run *run)
{
    const struct perf_file *file = reader->file;
    struct cursor bytes = cursor_over(run->bytes, run->size, file->header.swapped);
    struct perf_frame frame;
    struct perf_record record;
    struct key previous = {0};
    bool sorted = true;

    for (uint32_t offset = 0; offset < run->size; offset += frame.size) {
        if (perf_frame_take(&bytes, &frame) != PERF_STEP_RECORD)
            return false;
        perf_record_decode(&file->header.events, &frame, &record);
        if (!perf_kind_is_readable(record.kind) ||
            !(chunk->is_context || perf_index_wants(&file->index, &record, &reader->window_hint)))
            continue;
        if (!perf_span_holds(chunk->span, record.time_ns))
            return false;
        uint64_t position = position_of(chunk, offset);
        bool newest_first = record.attr->backward && record.time_ns;
        struct entry entry = {.key = {record.time_ns, newest_first ? ~position : position}, .offset = offset};
        sorted &= !is_before(entry.key, previous);
        previous = entry.key;
        g_array_append_val(run->entries, entry);
    }
    if (!sorted)
        g_array_sort(run->entries, compare_entries);
    return run->entries->len > 0;
}

static bool fill_run(struct perf_reader *reader, const struct perf_chunk *chunk, struct run *run,
                     GError **error)
{
    if (!perf_storage_read(&reader->file->storage, chunk->part, chunk->offset, run->bytes, run->size, error))
        return false;
    if (!list_entries(reader, chunk, run))
        return FAIL(error, CHANGED);
    if (reader->held_bytes + run_bytes(run) > PERF_MAX_SORT_BYTES)
        return FAIL(error, "its records are so far out of order that sorting them passes the limit of %u MiB",
                    (unsigned)(PERF_MAX_SORT_BYTES / PERF_MIB));
    return true;
}

/* Loads every chunk that may hold a record earlier than the earliest in memory. */
static bool load_due_chunks(struct perf_reader *reader, GError **error)
{
    GArray *chunks = reader->file->index.chunks;

    for (; reader->next_chunk < list_length(chunks); reader->next_chunk++) {
        const struct perf_chunk *chunk = LIST_AT(chunks, struct perf_chunk, reader->next_chunk);
        struct key earliest = {chunk->span.begin_ns, position_of(chunk, 0)};
        if (reader->heap->len && is_before(next_entry(reader->heap->pdata[0])->key, earliest))
            break;

        struct run *run = g_new(struct run, 1);
        *run = (struct run){.bytes = g_malloc(chunk->size),
                            .size = chunk->size,
                            .entries = g_array_new(FALSE, FALSE, sizeof(struct entry))};
        if (!fill_run(reader, chunk, run, error)) {
            run_destroy(run);
            return false;
        }
        reader->held_bytes += run_bytes(run);
        heap_push(reader->heap, run, run_precedes);
    }
    return true;
}

static guint find_stream(const struct perf_reader *reader, int32_t cpu, uint64_t time_ns)
{
    const struct perf_coverage *coverage = &reader->file->coverage;
    guint slot = (guint)(cpu + 1);

    guint index =
        slot < list_length(reader->stream_by_cpu) ? *LIST_AT(reader->stream_by_cpu, guint, slot) : NO_STREAM;
    if (index != NO_STREAM &&
        (perf_span_holds(LIST_AT(coverage->streams, struct perf_stream, index)->span, time_ns) ||
         (cpu == PERF_NO_CPU && time_ns == 0 && coverage->has_untimed)))
        return index;
    return cpu == PERF_NO_CPU ? NO_STREAM : find_stream(reader, PERF_NO_CPU, time_ns);
}

static bool decode_top(struct perf_reader *reader, guint *stream, GError **error)
{
    const struct run *run = reader->heap->pdata[0];
    uint32_t offset = next_entry(run)->offset;
    struct cursor bytes = cursor_over(run->bytes + offset, run->size - offset, reader->file->header.swapped);
    struct perf_frame frame;

    if (perf_frame_take(&bytes, &frame) != PERF_STEP_RECORD)
        g_assert_not_reached();
    perf_record_decode(&reader->file->header.events, &frame, &reader->record);
    *stream = find_stream(reader, reader->record.cpu, reader->record.time_ns);
    return *stream != NO_STREAM || FAIL(error, CHANGED);
}

bool perf_reader_next(struct perf_reader *reader, const struct perf_record **record, guint *stream,
                      GError **error)
{
    *record = NULL;
    if (reader->top_is_spent)
        advance_top(reader);
    reader->top_is_spent = false;
    if (!load_due_chunks(reader, error) || (reader->heap->len && !decode_top(reader, stream, error))) {
        g_prefix_error(error, "cannot read %s: ", reader->file->name);
        return false;
    }
    if (reader->heap->len) {
        reader->top_is_spent = true;
        *record = &reader->record;
    }
    return true;
}
