/* Calls into the runtime, through ICorProfilerInfo. */
#ifndef PAUSETRACE_PROFILER_CLR_RUNTIME_H
#define PAUSETRACE_PROFILER_CLR_RUNTIME_H

#include <stdbool.h>
#include <stddef.h>

#include "profiler/clr/abi.h"

/* Takes the object that Initialize was given. Everything below needs this to have succeeded. */
hresult runtime_connect(struct com_object *unknown);

/* For reflection.c. */
struct com_object *runtime_info(void);

hresult runtime_set_event_mask(uint64_t mask);

/* "10.0.12", or empty. */
void runtime_version(char *text, size_t size);

/* False on a Server GC thread, which the runtime keeps no record of. */
bool runtime_knows_this_thread(void);

/* Makes the runtime's record of this thread now, which cannot be done during a pause. */
void runtime_adopt_this_thread(void);

/* Returns how many entries the generation table has: 0 if there is none, or if they do not all fit. */
size_t runtime_generation_bounds(struct generation_bounds *bounds, uint32_t capacity);

/*
 * Starts an EventPipe session on the runtime's provider, and on its private one unless those keywords are 0,
 * and returns it, or 0. Once the application runs, starting and stopping go through managed code that
 * allocates, so no GC may wait for them to return.
 */
uint64_t runtime_start_session(uint64_t keywords, enum event_level level, uint64_t private_keywords);
void runtime_stop_session(uint64_t session);

enum provider {
    PROVIDER_PUBLIC,
    PROVIDER_PRIVATE,
    PROVIDER_OTHER, /* EventPipe's own also writes to each session, with the same event ids. */
};

enum provider runtime_provider_of(uintptr_t handle);

hresult runtime_request_detach(void);

#endif
