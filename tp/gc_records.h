/*
 * What the runtime's events say of the inside of a GC, and the decoding of their payloads. The profiler
 * decodes them as they are fired, and a reader of the runtime's own traces does so from a file. It needs no
 * LTTng. A field that an event's version lacks, or whose layout is not known, is TP_UNKNOWN.
 */
#ifndef PAUSETRACE_TP_GC_RECORDS_H
#define PAUSETRACE_TP_GC_RECORDS_H

#include <stdbool.h>
#include <stddef.h>

#include "tp/values.h"

/* The Type of the runtime's GCMarkWithType event. */
enum tp_root {
    TP_ROOT_STACKS = 0,
    TP_ROOT_FINALIZER_QUEUE = 1, /* Objects whose finalizers are waiting to run. */
    TP_ROOT_HANDLES = 2,
    TP_ROOT_CARDS = 3,
    TP_ROOT_SIZED_REFS = 4,
    TP_ROOT_OVERFLOW = 5,
    TP_ROOT_DEPENDENT_HANDLES = 6, /* Twice in a GC: before the weak handles, and after the finalizers. */
    TP_ROOT_NEWLY_FINALIZABLE = 7,
    TP_ROOT_STOLEN = 8,        /* Work that a Server GC heap took from the others. */
    TP_ROOT_BACKGROUND_GC = 9, /* What a background GC has still to look at. */
};

/* Bits of `mechanisms`. */
#define TP_MECHANISM_CONCURRENT 0x1
#define TP_MECHANISM_COMPACTION 0x2

/* The `pause_mode` while GC.TryStartNoGCRegion makes room. */
#define TP_PAUSE_MODE_NO_GC 4

/* The oldest generation whose budget was used up, in `condemn_generations`. */
#define TP_BUDGET_GENERATION(generations) ((generations) >> 4 & 3)

/* Some bits of `condemn_conditions`: gc_condemn_reason_condition in the runtime's gcrecord.h. */
enum tp_condition {
    TP_CONDITION_HIGH_MEMORY = 1 << 2,
    TP_CONDITION_VERY_HIGH_MEMORY = 1 << 3,
    TP_CONDITION_YOUNG_FRAGMENTED = 1 << 6,
    TP_CONDITION_OLD_FRAGMENTED = 1 << 7,
    TP_CONDITION_OLD_FRAGMENTED_NO_ROOM = 1 << 8,
    TP_CONDITION_FRAGMENTED_HIGH_MEMORY = 1 << 9,
    TP_CONDITION_FRAGMENTED_VERY_HIGH_MEMORY = 1 << 10,
    TP_CONDITION_OLD_BUDGET_USED = 1 << 11,
    TP_CONDITION_BEFORE_OUT_OF_MEMORY = 1 << 12,
    TP_CONDITION_BUDGET_CUT_BY_HIGH_MEMORY = 1 << 16,
    TP_CONDITION_PROVISIONAL_LARGE_ALLOCATION = 1 << 19,
    TP_CONDITION_PROVISIONAL_GEN1 = 1 << 20,
    TP_CONDITION_LIMIT_BEFORE_OUT_OF_MEMORY = 1 << 21,
    TP_CONDITION_LIMIT_LARGE_FRAGMENTED = 1 << 22,
    TP_CONDITION_LIMIT_LARGE_RECLAIM = 1 << 23,
};

/* GCMarkWithType: one heap has marked all that one kind of root leads to. */
struct tp_gc_mark {
    int64_t heap;
    int64_t root; /* enum tp_root */
    int64_t promoted_bytes;
    int64_t cpu_ns; /* The thread's CPU time so far. It is not read after a short stretch. */
};

/* GCGlobalHeapHistory. The times are wall time, in the order in which the GC goes through them. */
struct tp_gc_history {
    int64_t heaps;
    int64_t gen0_budget_bytes; /* For each heap, until the next GC. */
    int64_t mechanisms;
    int64_t pause_mode;
    int64_t memory_load; /* In percent, if this GC looked. */
    int64_t condemn_conditions;
    int64_t sized_refs_us;
    int64_t mark_roots_us;
    int64_t short_weak_us;
    int64_t finalization_us;
    int64_t long_weak_us;
    int64_t plan_us;     /* A background GC has the times above alone, all of its second pause. */
    int64_t relocate_us; /* This and the next are of a GC that compacts, */
    int64_t compact_us;
    int64_t sweep_us; /* and this of one that does not. */
};

/* GCPerHeapHistory. LOH is the large object heap, and POH the pinned one. Sizes leave out free space. */
struct tp_heap_history {
    int64_t heap;
    int64_t condemn_generations;
    int64_t condemn_conditions;
    int64_t survived_bytes; /* Of generations 0 to 2, as is the next. */
    int64_t pinned_bytes;
    int64_t fragmented_bytes; /* Free space inside all generations, before the GC. */
    int64_t loh_before_bytes;
    int64_t loh_after_bytes;
    int64_t loh_budget_bytes; /* This and the POH's are set by a gen2 GC alone. */
    int64_t poh_before_bytes;
    int64_t poh_after_bytes;
    int64_t poh_budget_bytes;
};

/* GCHeapStats: all heaps together, after the GC. */
struct tp_gc_stats {
    int64_t gen0_bytes;
    int64_t gen1_bytes;
    int64_t gen2_bytes;
    int64_t loh_bytes;
    int64_t poh_bytes;
    int64_t finalizable_objects; /* Those that this GC found dead, and kept for their finalizers. */
    int64_t pinned_objects;
    int64_t sync_blocks;
    int64_t handles;
};

/* Each is false if the payload is too short to be that event. The layouts are those of a 64-bit process. */
bool gc_records_mark(uint32_t version, const uint8_t *payload, size_t size, struct tp_gc_mark *mark);
bool gc_records_history(uint32_t version, const uint8_t *payload, size_t size, struct tp_gc_history *history);
bool gc_records_heap_history(uint32_t version, const uint8_t *payload, size_t size,
                             struct tp_heap_history *history);
bool gc_records_stats(uint32_t version, const uint8_t *payload, size_t size, struct tp_gc_stats *stats);

#endif
