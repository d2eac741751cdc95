/*
 * What the process's other EventPipe sessions ask of the runtime: those of an EventListener, or of a tool.
 *
 * While one has the keyword GCHeapCollect, as EventKeywords.All does, the runtime runs a blocking gen2 GC
 * whenever any session is opened or closed. No API tells of that beforehand. But the handle that comes with
 * an event points to the runtime's record of its provider, which from .NET 6 to 10 begins with the keywords
 * in force and a bit for each session. That is only ever read, and where it proves wrong, it is not asked
 * again.
 */
#ifndef PAUSETRACE_PROFILER_SOURCES_OTHER_SESSIONS_H
#define PAUSETRACE_PROFILER_SOURCES_OTHER_SESSIONS_H

#include <stdbool.h>
#include <stdint.h>

void other_sessions_init(void);

/* Takes the handle of an event of the runtime's own provider. Until then, there are taken to be none. */
void other_sessions_note_provider(uintptr_t provider);

/* The profiler has opened a session of its own (1) or is closing one (-1). */
void other_sessions_note_own(int change);

/* A call of the profiler's has forced a GC. */
void other_sessions_note_forced_gc(void);

/* Whether opening or closing a session would force a GC. */
bool other_sessions_force_gcs(void);

/* Whether one has every keyword, so that the runtime would walk the survivors without the profiler too. */
bool other_sessions_take_ranges(void);

/* A bit for each session, the profiler's included; 0 if that is not known. */
uint64_t other_sessions_mask(void);

#endif
