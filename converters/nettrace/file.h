/*
 * A nettrace file, and all that a first reading of it finds. That is needed before any event is sent: types
 * are defined all through a file, and a loss shows only after the time at which it began.
 */
#ifndef PAUSETRACE_NETTRACE_FILE_H
#define PAUSETRACE_NETTRACE_FILE_H

#include "converters/nettrace/processes.h"

struct nettrace_file {
    char *path;
    struct nettrace_header header;
    struct nettrace_catalog catalog;
    struct nettrace_processes known;
    GPtrArray *processes; /* Those with GC events, borrowed from `known`. */
    uint64_t bytes;       /* How far it was read. A file that still grows is never read further. */
    uint64_t event_count;
    int64_t lost_count; /* -1 if it is not known. */
    int64_t first_ns;   /* These two enclose every event and loss. */
    int64_t last_ns;
    GArray *losses;      /* struct nettrace_loss, apart and in order */
    GPtrArray *warnings; /* Owned sentences. */
};

typedef void nettrace_progress(void *data, uint64_t done_bytes, uint64_t total_bytes);

/* Damage after the header is a warning, and no failure. `progress` may be NULL. */
struct nettrace_file *nettrace_file_open(const char *path, nettrace_progress *progress, void *data,
                                         GError **error);
void nettrace_file_close(struct nettrace_file *file);

#endif
