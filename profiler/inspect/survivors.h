/* The types that survived each blocking GC, or that it found pinned: counted in the pause, named after. */
#ifndef PAUSETRACE_PROFILER_INSPECT_SURVIVORS_H
#define PAUSETRACE_PROFILER_INSPECT_SURVIVORS_H

#include "tp/packing.h"

void survivors_init(bool wanted);

/* Only for a GC that blocks. Ranges and pins that come outside these two calls are ignored. */
void survivors_begin(uint64_t gc);

/*
 * In its GCEnd event, when the heap is whole again, and outside any span. `complete` is whether every range
 * was reported.
 */
void survivors_end(uint64_t gc, bool complete);

/* Server GC threads call these at once. Lengths that may have been clamped spoil the GC's survivors. */
void survivors_add_ranges(struct range_columns ranges, size_t count, uint64_t bytes, bool clamped);
void survivors_add_pin(uintptr_t object, uint64_t size);

/* Once the threads run again: emits what the GCs of the pause found. */
void survivors_tell(void);

#endif
