/* Decodes the runtime's EventPipe events, which arrive on the thread that fires them. */
#ifndef PAUSETRACE_PROFILER_RUNTIME_EVENTS_H
#define PAUSETRACE_PROFILER_RUNTIME_EVENTS_H

#include <stdint.h>

/* An event comes once for each of our sessions that asks for it, and counts once. */
void runtime_events_deliver(uintptr_t provider, uint32_t id, uint32_t version, const uint8_t *payload,
                            uint32_t size);

#endif
