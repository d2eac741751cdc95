/*
 * Threads that start and stop EventPipe sessions for GC threads, which cannot do so themselves.
 *
 * Such a call first changes the runtime's keywords, which takes some tens of microseconds. Then it runs
 * managed code, where it can be stuck until the next GC is over. So there are enough helpers for one call not
 * to wait for another, and a call is known to have taken effect once it returns or is suspended in that code.
 * One that is stuck waiting for memory gives neither sign.
 */
#ifndef PAUSETRACE_PROFILER_SOURCES_HELPERS_H
#define PAUSETRACE_PROFILER_SOURCES_HELPERS_H

#include <stdbool.h>
#include <stdint.h>

/* A call that was handed to a helper. All zeros is none. */
struct pending_call {
    uint32_t helper; /* From 1. */
    uint32_t call;
};

enum call_stage {
    CALL_BEGUN = 1,
    CALL_IN_EFFECT = 2,
};

/* Starts the threads, unless they run. The runtime must have started. Not for a GC callback. */
void helpers_start(void);

unsigned helpers_idle(void);

/* Has an idle helper call `run`, and never waits. Returns none if none is idle. */
struct pending_call helpers_call(void (*run)(void *), void *argument);

/* Returns whether the call reached the stage within the limit, which may be 0. True if there is no call. */
bool helpers_await(struct pending_call pending, enum call_stage stage, int64_t limit_ns);

/* Waits in a pause for a call to take effect, but not for one that is stuck without a sign. */
bool helpers_await_while_awake(struct pending_call pending, int64_t limit_ns);

/* The runtime has suspended the calling thread. Returns whether that is a helper. */
bool helpers_note_suspension(void);

/* Waits for the calls under way, and ends the threads. */
void helpers_stop(void);

#endif
