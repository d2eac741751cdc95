/*
 * The profiler's EventPipe sessions. One always tells of each GC. Those for ranges and for joins cost the
 * runtime time, so they are open only while an LTTng session wants what they give.
 *
 * A background GC that finds the ranges keyword on, just after its second pause, adds a third to walk the
 * whole heap. It holds the lock that keeps other GCs out from before that pause until it has looked. So the
 * session for ranges can be closed for just that time, and miss nothing.
 */
#ifndef PAUSETRACE_PROFILER_SOURCES_SESSIONS_H
#define PAUSETRACE_PROFILER_SOURCES_SESSIONS_H

#include <stdbool.h>

/* Opens the first session. With `avoid_third_pause` off, the one for ranges stays open in background GCs. */
bool sessions_init(bool avoid_third_pause);

/* Opens and closes the others to suit the GC mode and LTTng's sessions. Not for a GC callback. */
void sessions_adjust(void);

/* For GC callbacks. The first two wait, for a few milliseconds at most. */
void sessions_gc_starting(void);
void sessions_second_pause_ended(void);
void sessions_second_pause_started(void);
void sessions_background_gc_ended(void);
void sessions_ranges_were_missed(void);

/* From now on no session is opened or closed. */
void sessions_freeze(void);

/* Closes them all and turns their keywords off. Not for a GC callback. */
void sessions_finish(void);

#endif
