#include "profiler/runtime_events.h"

#include <string.h>

#include "profiler/clr/runtime.h"
#include "profiler/inspect/allocations.h"
#include "profiler/inspect/stacks.h"
#include "profiler/inspect/survivors.h"
#include "profiler/sources/sessions.h"
#include "profiler/trace/added_work.h"
#include "profiler/trace/collections.h"
#include "profiler/trace/gc_detail.h"
#include "profiler/trace/generations.h"
#include "profiler/trace/pauses.h"
#include "profiler/trace/ranges.h"
#include "profiler/trace/stalls.h"

struct event {
    uint32_t version;
    const void *payload;
    size_t size;
};

static void gc_start(struct event event)
{
    const struct gc_start_payload *start = event.payload;

    collections_begin(start->number, (uint8_t)start->generation, start->kind, (uint8_t)start->reason);
    gc_detail_began(start->number, start->kind);
    stacks_gc_begun(start->number);
}

static void gc_end(struct event event)
{
    const struct gc_end_payload *end = event.payload;

    collections_end(end->number);
    gc_detail_ended(end->number);
}

static void ranges(enum range_kind kind, const struct ranges_payload *header, size_t size)
{
    generations_flush_own();
    ranges_from_event(kind, header->count, (const uint8_t *)(header + 1), size - sizeof *header);
}

static void surviving_ranges(struct event event)
{
    ranges(RANGE_SURVIVING, event.payload, event.size);
}

static void moved_ranges(struct event event)
{
    ranges(RANGE_MOVED, event.payload, event.size);
}

static void generation_range(struct event event)
{
    const struct generation_range_payload *range = event.payload;

    collections_add_region(range->generation, range->start, range->used_bytes);
}

static void mark(struct event event)
{
    struct tp_gc_mark record;

    added_work_roots_marked();
    if (gc_records_mark(event.version, event.payload, event.size, &record))
        gc_detail_mark(record);
    /* Every GC thread marks before any of them reports a range, so the table is out by then. */
    generations_flush_own();
}

static void join(struct event event)
{
    const struct join_payload *fields = event.payload;

    pauses_join(fields->heap, fields->id, (uint8_t)fields->role, fields->end != 0);
}

static void global_heap_history(struct event event)
{
    struct tp_gc_history history;

    if (!gc_records_history(event.version, event.payload, event.size, &history))
        return;
    gc_detail_history(&history);
    if (!(history.mechanisms & TP_MECHANISM_CONCURRENT))
        collections_work_done((int32_t)history.heaps, history.mechanisms & TP_MECHANISM_COMPACTION);
}

static void per_heap_history(struct event event)
{
    struct tp_heap_history history;

    if (gc_records_heap_history(event.version, event.payload, event.size, &history))
        gc_detail_heap_history(&history);
}

static void heap_stats(struct event event)
{
    struct tp_gc_stats stats;

    if (gc_records_stats(event.version, event.payload, event.size, &stats))
        gc_detail_stats(&stats);
}

static uint32_t reason_of(struct event event)
{
    uint32_t reason;

    memcpy(&reason, event.payload, sizeof reason);
    return reason;
}

static void triggered(struct event event)
{
    gc_detail_triggered(reason_of(event));
    if (!sessions_caused_gc())
        stacks_gc_triggered(reason_of(event));
}

static void allocation_tick(struct event event)
{
    const struct allocation_tick_payload *tick = event.payload;
    const uint8_t *bytes = event.payload;
    size_t at = sizeof *tick;

    while (at + sizeof(char16_t) <= event.size && (bytes[at] || bytes[at + 1]))
        at += sizeof(char16_t);
    at += sizeof(char16_t);
    if (at + sizeof(struct allocation_tick_tail) > event.size)
        return;
    const struct allocation_tick_tail *tail = (const void *)(bytes + at);
    allocations_add(tail->object, tick->class, (uint8_t)(tick->kind ? tick->kind + 2 : 0), tick->bytes);
}

static void pin(struct event event)
{
    const struct pin_payload *fields = event.payload;

    added_work_pin();
    survivors_add_pin(fields->object, fields->size);
}

static const struct decoder {
    void (*decode)(struct event event);
    size_t least_size;
    bool may_be_alike; /* Two in a row can begin alike, and only one session is of their level. */
} decoders[] = {
    [EVENT_GC_START] = {gc_start, sizeof(struct gc_start_payload), false},
    [EVENT_GC_END] = {gc_end, sizeof(struct gc_end_payload), false},
    [EVENT_HEAP_STATS] = {heap_stats, 0, false},
    [EVENT_ALLOCATION_TICK] = {allocation_tick, sizeof(struct allocation_tick_payload), true},
    [EVENT_SURVIVING_RANGES] = {surviving_ranges, sizeof(struct ranges_payload), false},
    [EVENT_MOVED_RANGES] = {moved_ranges, sizeof(struct ranges_payload), false},
    [EVENT_GENERATION_RANGE] = {generation_range, sizeof(struct generation_range_payload), false},
    [EVENT_PIN] = {pin, sizeof(struct pin_payload), true},
    [EVENT_TRIGGERED] = {triggered, sizeof(uint32_t), false},
    [EVENT_MARK] = {mark, 0, false},
    [EVENT_JOIN] = {join, sizeof(struct join_payload), false},
    [EVENT_PER_HEAP_HISTORY] = {per_heap_history, 0, false},
    [EVENT_GLOBAL_HEAP_HISTORY] = {global_heap_history, 0, false},
};

/*
 * An event comes once for each session that asks for it, in a row. Otherwise no two successive events of a
 * thread in one GC begin alike: those of ranges and regions start at different addresses, and a heap's
 * history has its number.
 */
static bool is_repeat(const void *payload, size_t size)
{
    static _Thread_local struct fingerprint {
        uint64_t gc;
        uint64_t size;
        uint8_t head[80];
    } last;
    struct fingerprint now = {.gc = gc_detail_latest(), .size = size};

    memcpy(now.head, payload, size < sizeof now.head ? size : sizeof now.head);
    bool repeat = memcmp(&now, &last, sizeof now) == 0;
    last = now;
    return repeat;
}

/* Only one session has the private provider, so its events are never repeated. */
static void deliver_private(uint32_t id, struct event event)
{
    if (event.size < sizeof(uint32_t))
        return;
    if (id == EVENT_ALLOCATION_WAIT_BEGIN) {
        stalls_begin(reason_of(event));
        stacks_stall_begun();
    } else if (id == EVENT_ALLOCATION_WAIT_END) {
        stalls_end(reason_of(event));
    }
}

void runtime_events_deliver(uintptr_t handle, uint32_t id, uint32_t version, const uint8_t *payload,
                            uint32_t size)
{
    struct event event = {version, payload, size};
    enum provider provider = runtime_provider_of(handle);

    if (provider == PROVIDER_PRIVATE)
        deliver_private(id, event);
    if (provider != PROVIDER_PUBLIC || id >= sizeof decoders / sizeof *decoders)
        return;
    if (id == EVENT_TRIGGERED && size >= sizeof(uint32_t))
        sessions_gc_triggered(handle, reason_of(event));
    const struct decoder *decoder = &decoders[id];
    if (decoder->decode && size >= decoder->least_size &&
        (decoder->may_be_alike || !is_repeat(payload, size)))
        decoder->decode(event);
}
