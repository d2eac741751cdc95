/*
 * The managed stacks of threads that are behind a pause. Each thread walks its own, outside the pause, and
 * only at a place where the runtime lets a GC walk it.
 */
#ifndef PAUSETRACE_PROFILER_INSPECT_STACKS_H
#define PAUSETRACE_PROFILER_INSPECT_STACKS_H

#include "profiler/inspect/names.h"
#include "tp/inspect_values.h"

void stacks_init(bool wanted);

/* Walks the calling thread's, and writes the names. It is empty if the runtime refuses. */
void stacks_take(struct tp_stack *stack, enum telling telling);

/* The calling thread is about to run a GC, or have it run. `reason` is that of GCStart. */
void stacks_gc_triggered(uint32_t reason);
void stacks_gc_begun(uint64_t gc);

/* The calling thread is about to wait for a background GC. */
void stacks_stall_begun(void);

/* Called by the suspender. */
void stacks_suspend_started(void);
void stacks_suspend_finished(void);
void stacks_suspension_over(void);

/* Called by the thread itself, perhaps in a signal handler. */
void stacks_thread_suspended(void);
void stacks_thread_resumed(void);

#endif
