#include "tp/gc_records.h"

#include <string.h>

#define HISTORY_TIMES_OFFSET 50
#define HEAP_GENERATIONS_OFFSET 86

/* The 64-bit numbers that GCPerHeapHistory has for each generation. */
enum generation_field {
    SIZE_BEFORE,
    FREE_LIST_BEFORE,
    FREE_OBJECTS_BEFORE,
    SIZE_AFTER,
    FREE_LIST_AFTER,
    FREE_OBJECTS_AFTER,
    BYTES_IN,
    PINNED_SURVIVORS,
    OTHER_SURVIVORS,
    NEW_BUDGET,
    GENERATION_FIELDS,
};

enum {
    LOH = 3,
    POH = 4,
    GENERATIONS = 5
};

struct payload {
    const uint8_t *bytes;
    size_t size;
};

/* No real size comes near the limit, which keeps sums from overflowing. */
static int64_t number_at(struct payload payload, size_t offset, size_t width)
{
    uint64_t value = 0;

    if (offset + width > payload.size)
        return TP_UNKNOWN;
    memcpy(&value, payload.bytes + offset, width);
    return value < UINT64_C(1) << 56 ? (int64_t)value : TP_UNKNOWN;
}

/* Every record is made of int64_t alone. */
static void make_unknown(void *record, size_t size)
{
    _Static_assert(~TP_UNKNOWN == 0, "all bits are set");
    memset(record, 0xFF, size);
}

bool gc_records_mark(uint32_t version, const uint8_t *bytes, size_t size, struct tp_gc_mark *mark)
{
    struct payload payload = {bytes, size};

    (void)version;
    *mark = (struct tp_gc_mark){number_at(payload, 0, 4), number_at(payload, 6, 4), number_at(payload, 10, 8),
                                TP_UNKNOWN};
    return size >= 18;
}

/* The list of times has no names, so a version or a length that is not the expected one gives none. */
static void decode_times(struct payload payload, struct tp_gc_history *history)
{
    int64_t *const compacting[] = {
        &history->sized_refs_us, &history->mark_roots_us, &history->short_weak_us, &history->finalization_us,
        &history->long_weak_us,  &history->plan_us,       &history->relocate_us,   &history->compact_us};
    bool sweeps = !(history->mechanisms & TP_MECHANISM_COMPACTION);
    size_t count = history->mechanisms & TP_MECHANISM_CONCURRENT ? 5 : sweeps ? 7 : 8;

    if (number_at(payload, HISTORY_TIMES_OFFSET - 4, 4) != (int64_t)count ||
        payload.size != HISTORY_TIMES_OFFSET + count * 4)
        return;
    for (size_t i = 0; i < count; i++)
        *(i == 6 && sweeps ? &history->sweep_us : compacting[i]) =
            number_at(payload, HISTORY_TIMES_OFFSET + i * 4, 4);
}

bool gc_records_history(uint32_t version, const uint8_t *bytes, size_t size, struct tp_gc_history *history)
{
    struct payload payload = {bytes, size};

    make_unknown(history, sizeof *history);
    if (size < 28)
        return false;
    history->gen0_budget_bytes = number_at(payload, 0, 8);
    history->heaps = number_at(payload, 8, 4);
    history->mechanisms = number_at(payload, 24, 4);
    if (version >= 2) {
        history->pause_mode = number_at(payload, 30, 4);
        /* A GC that did not look says 0. */
        history->memory_load = number_at(payload, 34, 4) ? number_at(payload, 34, 4) : TP_UNKNOWN;
    }
    if (version >= 3)
        history->condemn_conditions = number_at(payload, 42, 4);
    if (version == 4)
        decode_times(payload, history);
    return true;
}

static int64_t of_generation(struct payload payload, size_t generation, enum generation_field field)
{
    int64_t value =
        number_at(payload, HEAP_GENERATIONS_OFFSET + (generation * GENERATION_FIELDS + field) * 8, 8);

    /* A budget that is overdrawn is negative. */
    return value == TP_UNKNOWN ? 0 : value;
}

/* `size` is SIZE_BEFORE or SIZE_AFTER, each of which is followed by its two kinds of free space. */
static int64_t free_bytes(struct payload payload, size_t generation, enum generation_field size)
{
    return of_generation(payload, generation, size + 1) + of_generation(payload, generation, size + 2);
}

static int64_t used_bytes(struct payload payload, size_t generation, enum generation_field size)
{
    int64_t used = of_generation(payload, generation, size) - free_bytes(payload, generation, size);

    return used < 0 ? TP_UNKNOWN : used;
}

bool gc_records_heap_history(uint32_t version, const uint8_t *bytes, size_t size,
                             struct tp_heap_history *history)
{
    struct payload payload = {bytes, size};

    make_unknown(history, sizeof *history);
    if (version != 3 || size < HEAP_GENERATIONS_OFFSET)
        return false;
    history->condemn_generations = number_at(payload, 54, 4);
    history->condemn_conditions = number_at(payload, 58, 4);
    history->heap = number_at(payload, 70, 4);
    if (number_at(payload, 82, 4) != GENERATIONS ||
        size != HEAP_GENERATIONS_OFFSET + GENERATIONS * GENERATION_FIELDS * 8)
        return true;

    history->survived_bytes = history->pinned_bytes = history->fragmented_bytes = 0;
    for (size_t generation = 0; generation < GENERATIONS; generation++)
        history->fragmented_bytes += free_bytes(payload, generation, SIZE_BEFORE);
    for (size_t generation = 0; generation < LOH; generation++) {
        history->pinned_bytes += of_generation(payload, generation, PINNED_SURVIVORS);
        history->survived_bytes += of_generation(payload, generation, OTHER_SURVIVORS);
    }
    history->survived_bytes += history->pinned_bytes;
    history->loh_before_bytes = used_bytes(payload, LOH, SIZE_BEFORE);
    history->loh_after_bytes = used_bytes(payload, LOH, SIZE_AFTER);
    history->loh_budget_bytes = of_generation(payload, LOH, NEW_BUDGET);
    history->poh_before_bytes = used_bytes(payload, POH, SIZE_BEFORE);
    history->poh_after_bytes = used_bytes(payload, POH, SIZE_AFTER);
    history->poh_budget_bytes = of_generation(payload, POH, NEW_BUDGET);
    return true;
}

bool gc_records_stats(uint32_t version, const uint8_t *bytes, size_t size, struct tp_gc_stats *stats)
{
    struct payload payload = {bytes, size};

    *stats = (struct tp_gc_stats){
        .gen0_bytes = number_at(payload, 0, 8),
        .gen1_bytes = number_at(payload, 16, 8),
        .gen2_bytes = number_at(payload, 32, 8),
        .loh_bytes = number_at(payload, 48, 8),
        .poh_bytes = version >= 2 ? number_at(payload, 94, 8) : TP_UNKNOWN,
        .finalizable_objects = number_at(payload, 72, 8),
        .pinned_objects = number_at(payload, 80, 4),
        .sync_blocks = number_at(payload, 84, 4),
        .handles = number_at(payload, 88, 4),
    };
    return size >= 92;
}
