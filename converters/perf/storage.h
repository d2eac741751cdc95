/*
 * The files that hold a recording's bytes. They are read and not mapped: a mapping counts as resident
 * memory, and kills its reader if the file shrinks.
 */
#ifndef PAUSETRACE_PERF_STORAGE_H
#define PAUSETRACE_PERF_STORAGE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

struct perf_part {
    int fd;        /* Owned. */
    uint64_t size; /* When it was opened: a file that is still being written is read up to there. */
};

struct perf_storage {
    GArray *parts;   /* Owned struct perf_part: the one with the header, each thread's, then any spool. */
    char *main_path; /* Owned: of the part with the header. NULL for a pipe. */
};

/* Opens a file, a directory's `data`, or a pipe ("-" is standard input), which is copied to a spool. */
bool perf_storage_init(struct perf_storage *storage, const char *path, GError **error);
void perf_storage_finish(struct perf_storage *storage);

/* Adds the data.N files of `perf record --threads`. Sets `complete` to whether none is plainly missing. */
bool perf_storage_add_threads(struct perf_storage *storage, bool *complete, GError **error);

/* Adds an empty, nameless temporary file as the last part. */
bool perf_storage_add_spool(struct perf_storage *storage, GError **error);
bool perf_storage_append(struct perf_storage *storage, const void *bytes, size_t size, GError **error);

static inline uint64_t perf_storage_size(const struct perf_storage *storage, guint part)
{
    return g_array_index(storage->parts, struct perf_part, part).size;
}

/* Reads exactly `size` bytes. */
bool perf_storage_read(const struct perf_storage *storage, guint part, uint64_t offset, void *bytes,
                       size_t size, GError **error);

#endif
