#include "profiler/trace/ranges.h"

#include "profiler/emit/emit.h"
#include "profiler/inspect/survivors.h"
#include "profiler/trace/added_work.h"
#include "profiler/trace/collections.h"
#include "tp/pausetrace_packed.h"

_Static_assert(sizeof(uintptr_t) == sizeof(uint64_t), "the runtime's arrays are read as 64-bit columns");

struct batch {
    enum range_kind kind;
    struct range_columns columns;
    size_t count;
    bool legacy; /* A length of 0xFFFFFFFF was clamped. */
};

static void emit_packed(uint64_t gc, const struct batch *batch)
{
    uint64_t words[PACKING_MAX_WORDS];

    if (batch->kind == RANGE_MOVED)
        lttng_ust_tracepoint(pausetrace_packed, moved_ranges, process_id(), this_tid(), gc,
                             (uint32_t)batch->count, batch->legacy, words,
                             (uint32_t)packing_encode(batch->kind, batch->columns, batch->count, words));
    else
        lttng_ust_tracepoint(pausetrace_packed, surviving_ranges, process_id(), this_tid(), gc,
                             (uint32_t)batch->count, batch->legacy, words,
                             (uint32_t)packing_encode(batch->kind, batch->columns, batch->count, words));
}

static void emit_each(uint64_t gc, const struct batch *batch)
{
    uint64_t process = process_id();
    uint32_t tid = this_tid();

    for (size_t row = 0; row < batch->count; row++) {
        struct range range = range_at(batch->columns, row);
        bool clamped = batch->legacy && range.length == UINT32_MAX;
        if (batch->kind == RANGE_MOVED)
            lttng_ust_tracepoint(pausetrace, moved_range, process, tid, gc, range.old_start, range.new_start,
                                 range.length, clamped);
        else
            lttng_ust_tracepoint(pausetrace, surviving_range, process, tid, gc, range.old_start, range.length,
                                 clamped);
    }
}

static uint64_t total_bytes(const struct batch *batch)
{
    uint64_t bytes = 0;

    for (size_t row = 0; row < batch->count; row++)
        bytes += range_at(batch->columns, row).length;
    return bytes;
}

static size_t fit_to_event(size_t count)
{
    return count < PACKING_MAX_RANGES ? count : PACKING_MAX_RANGES;
}

/* As many rows from `first` on as one packed event holds. */
static struct batch slice(struct batch batch, size_t first)
{
    size_t offset = first * batch.columns.stride;

    batch.columns.old_starts = (const char *)batch.columns.old_starts + offset;
    batch.columns.new_starts = (const char *)batch.columns.new_starts + offset;
    batch.columns.lengths = (const char *)batch.columns.lengths + offset;
    batch.count = fit_to_event(batch.count - first);
    return batch;
}

static void report(struct batch all)
{
    uint64_t gc = collections_current();
    if (!gc || !ranges_wanted()) {
        collections_miss_ranges();
        return;
    }
    /* Reading the thread's CPU time is a system call, which takes as long as packing a whole batch. */
    bool each = all.kind == RANGE_MOVED ? ENABLED(moved_range) : ENABLED(surviving_range);
    struct span span = added_work_batch_begin(all.count, each);

    for (size_t first = 0; first < all.count; first += PACKING_MAX_RANGES) {
        struct batch batch = slice(all, first);
        emit_packed(gc, &batch);
        if (each)
            emit_each(gc, &batch);
    }
    uint64_t bytes = total_bytes(&all);
    collections_count_ranges(all.kind, all.count, bytes);
    survivors_add_ranges(all.columns, all.count, bytes, all.legacy);
    added_work_batch_end(span, all.kind, all.count);
}

void ranges_from_arrays(enum range_kind kind, size_t count, const uintptr_t *old_starts,
                        const uintptr_t *new_starts, const size_t *lengths)
{
    report((struct batch){kind, {old_starts, new_starts, lengths, sizeof *lengths}, count, .legacy = false});
}

void ranges_from_legacy_arrays(enum range_kind kind, size_t count, const uintptr_t *old_starts,
                               const uintptr_t *new_starts, const uint32_t *lengths)
{
    uint64_t widened[PACKING_MAX_RANGES];

    for (size_t first = 0; first < count; first += PACKING_MAX_RANGES) {
        struct batch batch = {kind,
                              {old_starts + first, new_starts + first, widened, sizeof *widened},
                              fit_to_event(count - first),
                              .legacy = true};
        for (size_t row = 0; row < batch.count; row++)
            widened[row] = lengths[first + row];
        report(batch);
    }
}

void ranges_from_event(enum range_kind kind, size_t count, const uint8_t *entries, size_t size)
{
    const uint8_t *new_starts = entries + (kind == RANGE_MOVED ? sizeof(uint64_t) : 0);
    const uint8_t *lengths = new_starts + sizeof(uint64_t);
    size_t stride = (size_t)(lengths - entries) + sizeof(uint64_t);

    if (count > size / stride)
        collections_miss_ranges();
    else if (count)
        report((struct batch){kind, {entries, new_starts, lengths, stride}, count, .legacy = false});
}
