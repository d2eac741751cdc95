#include "profiler/runtime_events.h"

#include <string.h>

#include "profiler/clr/runtime.h"
#include "profiler/trace/collections.h"
#include "profiler/trace/generations.h"
#include "profiler/trace/pauses.h"
#include "profiler/trace/ranges.h"

static void gc_start(const void *payload, size_t size __attribute__((unused)))
{
    const struct gc_start_payload *start = payload;

    collections_begin(start->number, (uint8_t)start->generation, start->kind, (uint8_t)start->reason);
}

static void gc_end(const void *payload, size_t size __attribute__((unused)))
{
    const struct gc_end_payload *end = payload;

    collections_end(end->number);
}

static void ranges(enum range_kind kind, const struct ranges_payload *header, size_t size)
{
    generations_flush_own();
    ranges_from_event(kind, header->count, (const uint8_t *)(header + 1), size - sizeof *header);
}

static void surviving_ranges(const void *payload, size_t size)
{
    ranges(RANGE_SURVIVING, payload, size);
}

static void moved_ranges(const void *payload, size_t size)
{
    ranges(RANGE_MOVED, payload, size);
}

static void generation_range(const void *payload, size_t size __attribute__((unused)))
{
    const struct generation_range_payload *range = payload;

    collections_add_region(range->generation, range->start, range->used_bytes);
}

/* Every GC thread marks before any of them reports a range, so the table is out by then. */
static void mark(const void *payload __attribute__((unused)), size_t size __attribute__((unused)))
{
    generations_flush_own();
}

static void join(const void *payload, size_t size __attribute__((unused)))
{
    const struct join_payload *event = payload;

    pauses_join(event->heap, event->id, (uint8_t)event->role, event->end != 0);
}

static void global_heap_history(const void *payload, size_t size __attribute__((unused)))
{
    const struct global_heap_history_payload *history = payload;

    if (!(history->mechanisms & MECHANISM_CONCURRENT))
        collections_work_done(history->heaps, history->mechanisms & MECHANISM_COMPACTION);
}

static const struct decoder {
    void (*decode)(const void *payload, size_t size);
    size_t least_size;
} decoders[] = {
    [EVENT_GC_START] = {gc_start, sizeof(struct gc_start_payload)},
    [EVENT_GC_END] = {gc_end, sizeof(struct gc_end_payload)},
    [EVENT_SURVIVING_RANGES] = {surviving_ranges, sizeof(struct ranges_payload)},
    [EVENT_MOVED_RANGES] = {moved_ranges, sizeof(struct ranges_payload)},
    [EVENT_GENERATION_RANGE] = {generation_range, sizeof(struct generation_range_payload)},
    [EVENT_MARK] = {mark, 0},
    [EVENT_JOIN] = {join, sizeof(struct join_payload)},
    [EVENT_GLOBAL_HEAP_HISTORY] = {global_heap_history, sizeof(struct global_heap_history_payload)},
};

/*
 * An event comes once for each session that asks for it, in a row. Otherwise no two successive events of a
 * thread in one GC begin alike: those of ranges and regions start at different addresses.
 */
static bool is_repeat(const void *payload, size_t size)
{
    static _Thread_local struct fingerprint {
        uint64_t gc;
        uint64_t size;
        uint8_t head[32];
    } last;
    struct fingerprint now = {.gc = collections_current(), .size = size};

    memcpy(now.head, payload, size < sizeof now.head ? size : sizeof now.head);
    bool repeat = memcmp(&now, &last, sizeof now) == 0;
    last = now;
    return repeat;
}

void runtime_events_deliver(uintptr_t provider, uint32_t id, const uint8_t *payload, uint32_t size)
{
    if (id >= sizeof decoders / sizeof *decoders)
        return;
    const struct decoder *decoder = &decoders[id];
    if (decoder->decode && size >= decoder->least_size && runtime_is_own_provider(provider) &&
        !is_repeat(payload, size))
        decoder->decode(payload, size);
}
