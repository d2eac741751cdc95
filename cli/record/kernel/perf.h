/* A system-wide `perf record` of the scheduler. It ends with the recorder, even one that is killed. */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_PERF_H
#define PAUSETRACE_CLI_RECORD_KERNEL_PERF_H

#include "cli/record/kernel/perf_ring.h"

#define PERF_FOLDER "perf"

struct perf;

/*
 * Returns once events are being recorded: into the capture's perf/perf.data or, if `capture` is NULL, into
 * a ring in memory. A failure names the cause and the remedy.
 */
struct perf *perf_create(const char *capture, bool interrupts, GError **error);

/* Kills perf unless it was stopped. Accepts NULL. */
void perf_destroy(struct perf *perf);

/* Asks perf to empty the kernel's buffers, and does not wait. Fails if it has died. */
bool perf_nudge(struct perf *perf, GError **error);

/* Writes what the ring has, from a CLOCK_MONOTONIC time until now, as the capture's perf/perf.data. */
bool perf_save(struct perf *perf, const char *capture, int64_t since_ns, GError **error);

/* Borrowed; NULL if perf writes a file. */
struct perf_ring *perf_borrow_ring(const struct perf *perf);

/* Lets perf finish its file. Fails if it did not. */
bool perf_stop(struct perf *perf, GError **error);

#endif
