/* Emits what the runtime tells of the inside of a GC. Each is called on the thread that the runtime tells. */
#ifndef PAUSETRACE_PROFILER_TRACE_GC_DETAIL_H
#define PAUSETRACE_PROFILER_TRACE_GC_DETAIL_H

#include "tp/gc_records.h"

void gc_detail_triggered(uint32_t reason);

/* The runtime's later events carry no number, so these two note which GC they will be about. */
void gc_detail_began(uint64_t gc, enum tp_gc_kind kind);
void gc_detail_ended(uint64_t gc);

/* The number of the GC that began last, whether or not it has ended. */
uint64_t gc_detail_latest(void);

void gc_detail_mark(struct tp_gc_mark mark);
void gc_detail_history(const struct tp_gc_history *history);
void gc_detail_heap_history(const struct tp_heap_history *history);
void gc_detail_stats(const struct tp_gc_stats *stats);

#endif
