/* Emits the ranges of the GC under way. Server GC threads call at once. No object is touched. */
#ifndef PAUSETRACE_PROFILER_TRACE_RANGES_H
#define PAUSETRACE_PROFILER_TRACE_RANGES_H

#include "tp/packing.h"

void ranges_from_arrays(enum range_kind kind, size_t count, const uintptr_t *old_starts,
                        const uintptr_t *new_starts, const size_t *lengths);

void ranges_from_legacy_arrays(enum range_kind kind, size_t count, const uintptr_t *old_starts,
                               const uintptr_t *new_starts, const uint32_t *lengths);

/*
 * `entries` are those of a struct ranges_payload. If `size` bytes cannot hold them, the GC has missed
 * some.
 */
void ranges_from_event(enum range_kind kind, size_t count, const uint8_t *entries, size_t size);

#endif
