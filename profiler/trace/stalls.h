/* Emits the waits of allocations for a background GC. Each is called by the thread that waits. */
#ifndef PAUSETRACE_PROFILER_TRACE_STALLS_H
#define PAUSETRACE_PROFILER_TRACE_STALLS_H

#include <stdint.h>

void stalls_begin(uint32_t reason);
void stalls_end(uint32_t reason);

#endif
