/* Emits thread_counters. It keeps a bounded number of descriptors open, so that a sample needs no open(). */
#ifndef PAUSETRACE_PROFILER_COUNTERS_THREADS_H
#define PAUSETRACE_PROFILER_COUNTERS_THREADS_H

#include <stdbool.h>

/* Looks for the GC's threads by name, and returns whether Server GC has any. Not for a GC callback. */
bool threads_find_collectors(void);

/* Samples the calling thread, which is suspending the runtime. */
void threads_sample_suspender(void);

/* Samples the calling thread, which belongs to Server GC. */
void threads_sample_collector(void);

/* Samples the threads that were found, but for the calling one. */
void threads_sample_other_collectors(void);

/* Whether the calling thread has the name that the runtime gives to those of a background GC. */
bool threads_caller_is_background_gc(void);

/* Remembers the calling thread if it is a background GC's. Not for a GC callback. */
void threads_note_new(void);

/* Samples the background GC's threads. Called by one thread at a time, in a pause. */
void threads_sample_background(void);

/* Closes the descriptors. No callback may be running. */
void threads_finish(void);

#endif
