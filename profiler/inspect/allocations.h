/* Samples allocations with their stacks, from the event that the runtime fires about every 100 KB. */
#ifndef PAUSETRACE_PROFILER_INSPECT_ALLOCATIONS_H
#define PAUSETRACE_PROFILER_INSPECT_ALLOCATIONS_H

#include <stdbool.h>
#include <stdint.h>

void allocations_init(void);

/* Whether such an event has come since they were last not wanted. */
bool allocations_are_heard(void);

/* The calling thread is allocating that object, after `bytes` since the last such event. It is not read. */
void allocations_add(uintptr_t object, uintptr_t class, uint8_t generation, uint64_t bytes);

/* Four times a second, to keep the samples to about a thousand a second. Returns whether there were any. */
bool allocations_tick(void);

#endif
