/* Suspensions of the runtime, which its own lock lets happen one at a time, and what threads do in them. */
#ifndef PAUSETRACE_PROFILER_TRACE_PAUSES_H
#define PAUSETRACE_PROFILER_TRACE_PAUSES_H

#include <stdbool.h>
#include <stdint.h>

void pauses_init(void);

/* Called by the suspender. After an attach, the first of a pause's calls may be missing. */
void pauses_suspend_started(uint32_t reason);
void pauses_suspend_finished(void);
void pauses_suspend_aborted(void);
void pauses_resume_started(void);
void pauses_resume_finished(void);

/* Called by the thread itself, perhaps in a signal handler. */
void pauses_thread_suspended(uintptr_t thread);
void pauses_thread_resumed(void);

void pauses_join(int32_t heap, int32_t id, uint8_t role, bool end);

#endif
