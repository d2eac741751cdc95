/* The captures that a flight recorder has saved, kept within limits on their number and size. */
#ifndef PAUSETRACE_CLI_RECORD_RETENTION_H
#define PAUSETRACE_CLI_RECORD_RETENTION_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

struct retention {
    int64_t max_captures;
    int64_t max_bytes;
    GArray *captures; /* Owned; oldest first. */
};

/*
 * Takes in a capture whose longest pause is `pause_ns`, and deletes captures until the limits hold: the
 * oldest first, but the one with the longest pause last. Returns whether the new one stayed.
 */
bool retention_add(struct retention *retention, const char *path, int64_t pause_ns);

/* Forgets the captures, and leaves them on the disk. */
void retention_finish(struct retention *retention);

#endif
