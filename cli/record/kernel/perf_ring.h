/*
 * Keeps the newest part of what `perf record -o -` writes, in bounded memory. A thread of its own reads the
 * pipe. Unlike perf's own --overwrite, it has no gap while it is saved, and can be saved twice.
 */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_PERF_RING_H
#define PAUSETRACE_CLI_RECORD_KERNEL_PERF_RING_H

#include <stdint.h>

#include "converters/base/error.h"

struct perf_ring;

/* Takes over the descriptor. */
struct perf_ring *perf_ring_create(int fd, size_t limit_bytes);

/* The writer must have closed its end. Accepts NULL. */
void perf_ring_destroy(struct perf_ring *ring);

/* Writes a perf.data in pipe form, of all that has arrived since a CLOCK_MONOTONIC time and is still kept. */
bool perf_ring_save(struct perf_ring *ring, const char *path, int64_t since_ns, GError **error);

/* Frees what arrived before that time. */
void perf_ring_forget(struct perf_ring *ring, int64_t before_ns);

/* When the newest of what it has dropped for want of room had arrived, or 0. */
int64_t perf_ring_whole_since(struct perf_ring *ring);

/* The events that the kernel has dropped since the start. */
int64_t perf_ring_lost_events(struct perf_ring *ring);

#endif
