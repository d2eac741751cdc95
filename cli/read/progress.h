/* A line on the terminal that shows that a long read is moving. */
#ifndef PAUSETRACE_CLI_READ_PROGRESS_H
#define PAUSETRACE_CLI_READ_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    int64_t next_us; /* When to draw again. */
    int64_t first_ns;
    bool shown;
    bool (*go_on)(void *context); /* Or NULL. It is asked often, and false ends the read as a failure. */
    void *context;
};

/* Returns `progress`, or NULL if stderr is no terminal. Nothing is drawn in the first half second. */
struct progress *progress_start(struct progress *progress);

/* These take the struct progress as their data. */
void progress_show_bytes(void *data, uint64_t done_bytes, uint64_t total_bytes);
void progress_show_time(void *data, int64_t epoch_ns);

/* Wipes the line, at the end of a pass. */
void progress_clear(struct progress *progress);

#endif
