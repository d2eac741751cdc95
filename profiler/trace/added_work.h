/*
 * Books as the tracer's the work that the runtime does only because it is traced: its walk of the survivors,
 * and the naming of each pinned object's type. The time between two events of such work is measured. No event
 * marks where the work begins, so the time before the first is estimated from the pace of the rest.
 */
#ifndef PAUSETRACE_PROFILER_TRACE_ADDED_WORK_H
#define PAUSETRACE_PROFILER_TRACE_ADDED_WORK_H

#include "profiler/emit/emit.h"
#include "tp/packing.h"

/* These two go round the handling of a batch of ranges. `slow` is for one that may well be preempted. */
struct span added_work_batch_begin(size_t count, bool slow);
void added_work_batch_end(struct span span, enum range_kind kind, size_t count);

/* For each PinObjectAtGCTime event. */
void added_work_pin(void);

/* The calling thread has marked one kind of root, and so has come to the end of any pins among them. */
void added_work_roots_marked(void);

#endif
