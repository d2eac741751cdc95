/*
 * Threads that start and stop EventPipe sessions for GC threads, which cannot do so themselves.
 *
 * Such a call first changes the runtime's keywords, and then runs managed code, where it can be stuck until
 * the GC is over. So a call counts as having taken effect once it has returned or has been suspended in that
 * code, and there are enough helpers for the next call not to wait for it.
 */
#ifndef PAUSETRACE_PROFILER_SOURCES_HELPERS_H
#define PAUSETRACE_PROFILER_SOURCES_HELPERS_H

#include <stdbool.h>
#include <stdint.h>

/* A call that was handed to a helper. All zeros is none. */
struct ticket {
    struct helper *helper;
    unsigned call;
};

/* Starts the threads, unless they run. The runtime must have started. Not for a GC callback. */
void helpers_start(void);

/* Has an idle helper call `run`, and never waits. Returns no ticket if none is idle. */
struct ticket helpers_call(void (*run)(void *), void *argument);

/* Waits until the call has taken effect, or CLOCK_MONOTONIC reaches the deadline. */
void helpers_await(struct ticket ticket, int64_t deadline_ns);

/* The runtime has suspended the calling thread. Returns whether that is a helper. */
bool helpers_note_suspension(void);

/* Waits for the calls under way, and ends the threads. */
void helpers_stop(void);

#endif
