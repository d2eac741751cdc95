/* What the `process` event says. */
#ifndef PAUSETRACE_PROFILER_EMIT_PROCESS_H
#define PAUSETRACE_PROFILER_EMIT_PROCESS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "profiler/base/options.h"

/* The fields of struct tp_process that come to light as the runtime starts. Any thread may set them. */
struct gc_mode {
    _Atomic int8_t server;
    _Atomic int8_t background;
    _Atomic int8_t background_forced_off;
    _Atomic uint8_t range_source;
    atomic_bool joins_given_up;
};

extern struct gc_mode gc_mode;

/* Takes a new identity, with the GC mode unknown and ranges off. */
void process_init(const struct options *options);

/* Once the runtime has started. */
void process_read_gc_settings(void);

/* The `process` field of every event. */
uint64_t process_id(void);

/* Whether the options ask for joins, the GC has any, and they have not been given up. */
bool process_has_joins(void);

bool process_samples_allocations(void);

/* Emits the event, and returns whether any session took it, which a session's filter may prevent. */
bool process_announce(void);

#endif
