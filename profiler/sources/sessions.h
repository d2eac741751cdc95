/*
 * The profiler's EventPipe sessions. One always tells of each GC. Those for ranges and for joins cost the
 * runtime time, so they are open only while an LTTng session wants what they give and the budget allows it.
 *
 * A background GC that finds the ranges keyword on, just after its second pause, adds a third to walk the
 * whole heap. It holds the lock that keeps other GCs out from before that pause until it has looked. So the
 * session for ranges can be closed for just that time, and miss nothing.
 *
 * While each change would force a GC (other_sessions.h), the sessions stay as they are. If that comes to cost
 * more than such a GC, all but the first are closed together, for the price of one.
 */
#ifndef PAUSETRACE_PROFILER_SOURCES_SESSIONS_H
#define PAUSETRACE_PROFILER_SOURCES_SESSIONS_H

#include <stdbool.h>
#include <stdint.h>

/* Opens the first session. With `avoid_third_pause` off, the one for ranges stays open in background GCs. */
bool sessions_init(bool avoid_third_pause);

/* Opens and closes the others to suit the GC mode and LTTng's sessions. Not for a GC callback. */
void sessions_adjust(void);

/* For the GCTriggered event, which comes on the thread that set the GC off. It may be told twice. */
void sessions_gc_triggered(uintptr_t provider, uint32_t reason);

/* Whether the GC that is beginning was set off by the profiler's own call. */
bool sessions_caused_gc(void);

/* For GC callbacks in a pause. They wait, for a few milliseconds at most, and book that as the tracer's. */
void sessions_gc_starting(void);
void sessions_second_pause_started(void);
void sessions_second_pause_ending(void);

/* The same, as a blocking GC begins under the events source. */
void sessions_choose_ranges(uint8_t generation);

/* For GC callbacks. `unwanted_ns` of the pause went to what a closed session would not have cost. */
void sessions_pause_ending(int64_t unwanted_ns);
void sessions_background_gc_ended(void);
void sessions_ranges_were_missed(void);

/* Whether the runtime may have the ranges keyword on for the profiler's sake. */
bool sessions_ask_for_ranges(void);

/* From now on no session is opened or closed. */
void sessions_freeze(void);

/*
 * These two close them all, and turn their keywords off. The first needs the runtime's events still to come,
 * to hear of a GC that it forces or whose walk it cuts short. Not for a GC callback.
 */
void sessions_close_costly(void);
void sessions_finish(void);

#endif
