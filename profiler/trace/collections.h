/*
 * The GCs under way: at most one that blocks, and one in the background. They are told apart by the numbers
 * in the runtime's events, since GarbageCollectionStarted and Finished do not come in pairs. What belongs to
 * a GC that began before an attach is dropped.
 */
#ifndef PAUSETRACE_PROFILER_TRACE_COLLECTIONS_H
#define PAUSETRACE_PROFILER_TRACE_COLLECTIONS_H

#include "tp/packing.h"
#include "tp/values.h"

void collections_init(void);

void collections_begin(uint64_t number, uint8_t generation, enum tp_gc_kind kind, uint8_t reason);

/* The blocking GC has reported its last range. */
void collections_work_done(int32_t heaps, bool compacted);

void collections_end(uint64_t number);

/* The numbers of the GC that ranges now belong to, and of the background GC; 0 for none. */
uint64_t collections_current(void);
uint64_t collections_background(void);

/* These three are about the current GC. */
void collections_add_region(uint8_t generation, uint64_t start, uint64_t length);
void collections_count_ranges(enum range_kind kind, uint64_t count, uint64_t bytes);
void collections_miss_ranges(void);

/* The pause in which a GC began is nearly over. */
void collections_pause_ending(void);

/* Tells the budget of that pause, and returns how much of it went to what the budget had refused. */
int64_t collections_account_for_pause(int64_t pause_ns);

#endif
