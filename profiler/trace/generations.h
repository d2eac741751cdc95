/* Emits the tables of where the generations lie. One GC thread at a time writes a table. */
#ifndef PAUSETRACE_PROFILER_TRACE_GENERATIONS_H
#define PAUSETRACE_PROFILER_TRACE_GENERATIONS_H

#include <stdbool.h>
#include <stdint.h>

/* Adds a region to a table. The runtime does not say which is the last, so some are held until a flush. */
void generations_add(uint64_t gc, bool after, uint8_t generation, uint64_t start, uint64_t length);

/* For where no other thread can be adding. */
void generations_flush(void);

/* Flushes only what the calling thread added. */
void generations_flush_own(void);

/* Emits the whole table that the runtime keeps under MONITOR_BASIC_GC. */
void generations_ask_runtime(uint64_t gc, bool after);

#endif
