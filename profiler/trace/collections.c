#include "profiler/trace/collections.h"

#include "profiler/counters/threads.h"
#include "profiler/emit/emit.h"
#include "profiler/inspect/survivors.h"
#include "profiler/sources/budget.h"
#include "profiler/sources/callbacks.h"
#include "profiler/sources/other_sessions.h"
#include "profiler/sources/sessions.h"
#include "profiler/trace/generations.h"

struct collection {
    _Atomic uint64_t number; /* 0 if there is no such GC now. */
    uint8_t generation;
    enum tp_gc_kind kind;
    int8_t compacting;
    atomic_bool past_start; /* Regions that come now are those after the GC. */
    bool heard_start;       /* The range source was listening as the GC began, */
    bool heard_end;         /* and as it ended. */
    atomic_bool missed;
    enum tp_ranges_missing why_missing; /* Should it turn out to lack its ranges. */
    _Atomic uint64_t ranges[2];         /* This and the next by enum range_kind. */
    _Atomic uint64_t bytes[2];
};

static struct collection blocking;
static struct collection background;
static _Atomic int32_t heaps_in_use;

/* The last GC that blocked in the pause under way. */
static struct {
    bool ended;
    uint8_t generation;
    bool had_ranges;
} last;

void collections_init(void)
{
    blocking.number = 0;
    background.number = 0;
    heaps_in_use = TP_UNKNOWN;
    last.ended = false;
}

static struct collection *current(void)
{
    return blocking.number ? &blocking : &background;
}

uint64_t collections_current(void)
{
    return current()->number;
}

uint64_t collections_background(void)
{
    return background.number;
}

static enum tp_ranges_missing why_ranges_may_be_missing(uint8_t generation)
{
    enum tp_ranges_missing refusal = budget_ranges_refusal(generation);

    if (gc_mode.range_source == TP_RANGES_OFF || !ranges_wanted())
        return TP_RANGES_MISSING_OFF;
    if (refusal)
        return refusal;
    return gc_mode.range_source == TP_RANGES_EVENTS && other_sessions_force_gcs() ? TP_RANGES_MISSING_LISTENER
                                                                                  : TP_RANGES_MISSING_LATE;
}

void collections_begin(uint64_t number, uint8_t generation, enum tp_gc_kind kind, uint8_t reason)
{
    struct collection *gc = kind == TP_GC_BACKGROUND ? &background : &blocking;
    if (gc->number == number)
        return;
    struct span span = span_begin();

    generations_flush();
    *gc = (struct collection){.number = number,
                              .generation = generation,
                              .kind = kind,
                              .compacting = TP_UNKNOWN,
                              .why_missing = why_ranges_may_be_missing(generation)};
    if (kind == TP_GC_BACKGROUND) {
        gc->compacting = 0;
        gc_mode.background = 1;
    }
    EMIT(gc_begin, number, generation, (uint8_t)kind, reason, sessions_caused_gc());
    if (kind == TP_GC_BACKGROUND)
        threads_sample_background();
    if (gc_mode.range_source == TP_RANGES_CALLBACKS && !budget_ranges_refusal(generation) &&
        callbacks_listen()) {
        gc->heard_start = gc->heard_end = true;
        generations_ask_runtime(number, false);
    }
    if (kind != TP_GC_BACKGROUND)
        survivors_begin(number);
    span_end(span);
    if (gc_mode.range_source == TP_RANGES_EVENTS && kind != TP_GC_BACKGROUND)
        sessions_choose_ranges(generation);
}

void collections_work_done(int32_t heaps, bool compacted)
{
    heaps_in_use = heaps;
    callbacks_stop_listening();
    /* A GC that was announced as a background one blocks after all if its thread is not ready. */
    struct collection *gc = current();
    if (gc == &background)
        gc->kind = TP_GC_BLOCKING;
    gc->compacting = compacted ? 1 : 0;
    gc->past_start = true;
}

void collections_pause_ending(void)
{
    generations_flush();
    if (background.number && !atomic_exchange(&background.past_start, true))
        threads_sample_background();
}

int64_t collections_account_for_pause(int64_t pause_ns)
{
    struct costs costs = costs_take();
    bool ended = last.ended;

    last.ended = false;
    return ended ? budget_note_pause(last.generation, last.had_ranges, pause_ns, costs) : 0;
}

/* The runtime sends regions under the same keyword as ranges, so they prove that it was on. */
void collections_add_region(uint8_t generation, uint64_t start, uint64_t length)
{
    struct collection *gc = current();
    if (!gc->number)
        return;
    bool after = gc->past_start;

    *(after ? &gc->heard_end : &gc->heard_start) = true;
    generations_add(gc->number, after, generation, start, length);
}

void collections_count_ranges(enum range_kind kind, uint64_t count, uint64_t bytes)
{
    struct collection *gc = current();

    gc->ranges[kind] += count;
    gc->bytes[kind] += bytes;
}

void collections_miss_ranges(void)
{
    current()->missed = true;
}

static bool observed(const struct collection *gc)
{
    return !gc->missed && gc_mode.range_source != TP_RANGES_OFF &&
           (gc->kind == TP_GC_BACKGROUND || (gc->heard_start && gc->heard_end));
}

/* Another session that takes ranges would have made the runtime leak as much. */
static void count_leak(const struct collection *gc, int32_t heaps)
{
    if (other_sessions_take_ranges())
        return;
    if (gc->kind == TP_GC_BACKGROUND) {
        if (gc->ranges[RANGE_SURVIVING])
            budget_note_walk(0, heaps, false);
    } else if (gc->heard_start || gc->heard_end || sessions_ask_for_ranges()) {
        budget_note_walk(gc->generation, heaps, gc->heard_start && !gc->heard_end);
    }
}

void collections_end(uint64_t number)
{
    struct collection *gc = blocking.number == number ? &blocking : &background;
    if (gc->number != number)
        return;
    if (gc == &blocking)
        survivors_end(number, observed(gc));
    struct span span = span_begin();
    struct tp_gc_totals totals = {
        .moved_ranges = gc->ranges[RANGE_MOVED],
        .moved_bytes = gc->bytes[RANGE_MOVED],
        .surviving_ranges = gc->ranges[RANGE_SURVIVING],
        .surviving_bytes = gc->bytes[RANGE_SURVIVING],
        .ranges_observed = observed(gc),
        .compacting = gc->compacting,
        .heaps = gc_mode.server == 0 ? 1 : heaps_in_use,
        .kind = (uint8_t)gc->kind,
        .ranges_missing = (uint8_t)(observed(gc) ? TP_RANGES_NOT_MISSING : gc->why_missing),
    };

    if (gc_mode.range_source == TP_RANGES_CALLBACKS && gc->heard_start)
        generations_ask_runtime(number, true);
    generations_flush();
    EMIT(gc_end, number, gc->generation, &totals);
    count_leak(gc, totals.heaps);
    if (gc->kind != TP_GC_BACKGROUND) {
        last.ended = true;
        last.generation = gc->generation;
        last.had_ranges = totals.ranges_observed;
    }
    gc->number = 0;
    if (gc == &background)
        sessions_background_gc_ended();
    else if (!gc->heard_end)
        sessions_ranges_were_missed();
    span_end(span);
}
