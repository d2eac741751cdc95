/* Clocks, small files and threads, as the profiler needs them. */
#ifndef PAUSETRACE_PROFILER_BASE_SYSTEM_H
#define PAUSETRACE_PROFILER_BASE_SYSTEM_H

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define NS_PER_US INT64_C(1000)
#define NS_PER_MS INT64_C(1000000)
#define NS_PER_S INT64_C(1000000000)

/* Room for the kernel's name for a thread, with the newline that /proc adds, and a NUL. */
#define COMM_SIZE 17

/* TP_UNKNOWN if there is no such clock. */
int64_t clock_ns(clockid_t clock);

/* The calling thread, as the process sees it. */
uint32_t this_tid(void);

/* The kernel's name for it. Never empty, since babeltrace2 2.0 shows an earlier event's string for that. */
const char *this_thread_comm(char comm[COMM_SIZE]);

/* No child inherits the descriptor. */
int open_for_reading(const char *path);

/* Closes the descriptor unless it is -1, and leaves -1. */
void close_and_forget(int *fd);

/* Read from the start as much as fits, less a last newline. False, with empty text, if there was nothing. */
bool read_descriptor(int fd, char *text, size_t size);
bool read_file(const char *path, char *text, size_t size);

/* False if CLOCK_MONOTONIC reached the deadline first. */
bool wait_until(sem_t *semaphore, int64_t deadline_ns);

/* Starts a thread that takes none of the signals that are sent to the process. */
bool start_thread(pthread_t *thread, const char *name, void *(*run)(void *), void *argument);

#endif
