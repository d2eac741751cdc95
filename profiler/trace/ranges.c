#include "profiler/trace/ranges.h"

#include <string.h>

#include "profiler/trace/collections.h"
#include "profiler/trace/emit.h"
#include "tp/pausetrace_packed.h"

#define PACKED_ENABLED(event) lttng_ust_tracepoint_enabled(pausetrace_packed, event)

/* Ranges as the runtime hands them over: three columns, with `stride` bytes from one word to the next. */
struct columns {
    enum range_kind kind;
    size_t count;
    const void *old_starts;
    const void *new_starts;
    const void *lengths;
    size_t stride;
    bool legacy; /* `lengths` is an array of 32-bit numbers instead. */
};

struct batch {
    enum range_kind kind;
    uint64_t gc;
    bool legacy;
    uint32_t count;
    struct range ranges[PACKING_MAX_RANGES];
};

bool ranges_wanted(void)
{
    return ENABLED(gc_end) || ENABLED(moved_range) || ENABLED(surviving_range) ||
           PACKED_ENABLED(moved_ranges) || PACKED_ENABLED(surviving_ranges);
}

static void emit_packed(const struct batch *batch)
{
    uint64_t words[PACKING_MAX_WORDS];

    if (batch->kind == RANGE_MOVED)
        lttng_ust_tracepoint(pausetrace_packed, moved_ranges, process_id(), this_tid(), batch->gc,
                             batch->count, batch->legacy, words,
                             (uint32_t)packing_encode(batch->kind, batch->ranges, batch->count, words));
    else
        lttng_ust_tracepoint(pausetrace_packed, surviving_ranges, process_id(), this_tid(), batch->gc,
                             batch->count, batch->legacy, words,
                             (uint32_t)packing_encode(batch->kind, batch->ranges, batch->count, words));
}

static void emit_each(const struct batch *batch)
{
    if (!(batch->kind == RANGE_MOVED ? ENABLED(moved_range) : ENABLED(surviving_range)))
        return;
    uint64_t process = process_id();
    uint32_t tid = this_tid();

    for (const struct range *range = batch->ranges; range < batch->ranges + batch->count; range++) {
        bool clamped = batch->legacy && range->length == UINT32_MAX;
        if (batch->kind == RANGE_MOVED)
            lttng_ust_tracepoint(pausetrace, moved_range, process, tid, batch->gc, range->old_start,
                                 range->new_start, range->length, clamped);
        else
            lttng_ust_tracepoint(pausetrace, surviving_range, process, tid, batch->gc, range->old_start,
                                 range->length, clamped);
    }
}

static inline uint64_t word_at(const void *column, size_t offset)
{
    uintptr_t word;

    memcpy(&word, (const uint8_t *)column + offset, sizeof word);
    return word;
}

/* Fills the batch from row `first` on, and returns the sum of its lengths. */
static uint64_t gather(struct batch *batch, struct columns columns, size_t first)
{
    size_t count = columns.count - first < PACKING_MAX_RANGES ? columns.count - first : PACKING_MAX_RANGES;
    uint64_t bytes = 0;

    for (size_t i = 0; i < count; i++) {
        size_t offset = (first + i) * columns.stride;
        uint64_t length = columns.legacy ? ((const uint32_t *)columns.lengths)[first + i]
                                         : word_at(columns.lengths, offset);
        batch->ranges[i] =
            (struct range){word_at(columns.old_starts, offset), word_at(columns.new_starts, offset), length};
        bytes += length;
    }
    batch->count = (uint32_t)count;
    return bytes;
}

static void report(struct columns columns)
{
    struct batch batch;

    batch.gc = collections_current();
    if (!batch.gc || !ranges_wanted()) {
        collections_miss_ranges();
        return;
    }
    struct span span = span_begin_with_cpu();
    uint64_t bytes = 0;

    batch.kind = columns.kind;
    batch.legacy = columns.legacy;
    for (size_t first = 0; first < columns.count; first += batch.count) {
        bytes += gather(&batch, columns, first);
        emit_packed(&batch);
        emit_each(&batch);
    }
    collections_count_ranges(columns.kind, columns.count, bytes);
    span_end(span);
}

void ranges_from_arrays(enum range_kind kind, size_t count, const uintptr_t *old_starts,
                        const uintptr_t *new_starts, const size_t *lengths)
{
    report(
        (struct columns){kind, count, old_starts, new_starts, lengths, sizeof(uintptr_t), .legacy = false});
}

void ranges_from_legacy_arrays(enum range_kind kind, size_t count, const uintptr_t *old_starts,
                               const uintptr_t *new_starts, const uint32_t *lengths)
{
    report((struct columns){kind, count, old_starts, new_starts, lengths, sizeof(uintptr_t), .legacy = true});
}

void ranges_from_event(enum range_kind kind, size_t count, const uint8_t *entries, size_t size)
{
    size_t new_start_offset = kind == RANGE_MOVED ? sizeof(uintptr_t) : 0;
    size_t length_offset = new_start_offset + sizeof(uintptr_t);
    size_t stride = length_offset + sizeof(uint64_t);

    if (count > size / stride)
        collections_miss_ranges();
    else if (count)
        report((struct columns){kind, count, entries, entries + new_start_offset, entries + length_offset,
                                stride, .legacy = false});
}
