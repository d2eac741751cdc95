/* The managed names of threads, by the runtime's ThreadID. */
#ifndef PAUSETRACE_PROFILER_TRACE_THREAD_NAMES_H
#define PAUSETRACE_PROFILER_TRACE_THREAD_NAMES_H

#include <stdint.h>
#include <uchar.h>

/* Longer names are cut between two characters. */
#define THREAD_NAME_SIZE 64

/* Forgets all names. The runtime does not repeat those given before an attach. */
void thread_names_init(void);

/* An empty name forgets the thread. With many thousands of named threads, some are not kept. */
void thread_names_set(uintptr_t thread, const char16_t *name, uint32_t length);

/* The calling thread's name in UTF-8, or else the kernel's name for it. Safe in a signal handler. */
void thread_names_get(uintptr_t thread, char name[THREAD_NAME_SIZE]);

#endif
