/* The pieces into which a running session's trace is rotated, for as long as they are needed. */
#ifndef PAUSETRACE_CLI_RECORD_LTTNG_CHUNKS_H
#define PAUSETRACE_CLI_RECORD_LTTNG_CHUNKS_H

#include <stdint.h>

#include "converters/base/error.h"

/* The CPUs' streams are cut one after another, so neighbouring chunks overlap. */
struct chunk {
    char *path;      /* Owned. */
    int64_t end_ns;  /* It has no event after this. */
    bool has_events; /* Of the profiler's. */
};

/* Each takes a list of struct chunk, the oldest first. This one takes over the path. */
void chunks_add(GArray **chunks, char *path);

/* Once the session that wrote to this folder has ended: adds what it wrote since the last rotation. */
void chunks_add_rest(GArray **chunks, const char *output);

/* Deletes those that end before the time, and the older part of a large one that does not. */
void chunks_drop_before(GArray **chunks, int64_t time_ns);

/* Copies those that end at or after the time into a folder. */
bool chunks_copy(const GArray *chunks, int64_t since_ns, const char *folder, GError **error);

/* The earliest time from which they hold at most so many bytes of events other than ranges; 0 if all fit. */
int64_t chunks_fit_since(const GArray *chunks, int64_t bytes);

#endif
