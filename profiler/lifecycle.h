/* The profiler's life: loading, choosing a range source, upkeep, and detaching. */
#ifndef PAUSETRACE_PROFILER_LIFECYCLE_H
#define PAUSETRACE_PROFILER_LIFECYCLE_H

#include <stddef.h>

#include "profiler/clr/abi.h"

enum profiler_slot {
    PROFILER_MAIN,
    PROFILER_NOTIFICATION,
    PROFILER_PLACEHOLDER, /* In a notification slot. */
};

enum loading {
    LOADED_AT_START,
    LOADED_BY_ATTACH,
};

/* Only one instance works at a time. A failure makes the runtime drop this one and carry on. */
hresult lifecycle_start(struct com_object *info, enum profiler_slot slot, enum loading loading,
                        const char *option_text, size_t option_size);

/* The runtime has no callback for having started, but it loads its second assembly only then. */
void lifecycle_assembly_loading(void);
void lifecycle_runtime_ready(void);

void lifecycle_detached(void);
void lifecycle_shut_down(void);

#endif
