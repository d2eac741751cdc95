/* A perf recording, scanned once so that all about it is known before its records are read. */
#ifndef PAUSETRACE_PERF_FILE_H
#define PAUSETRACE_PERF_FILE_H

#include "converters/perf/header.h"
#include "converters/perf/index.h"

struct perf_file_options {
    /*
     * Borrowed struct perf_span, sorted and disjoint, or NULL for everything. A reader then gives the records
     * inside them, all comm and fork records, and each CPU's last sched_switch before each window. In a file
     * without sched_switch that is the last switch record: each thread's, unless they are CPU-wide.
     */
    GArray *windows;
    void (*progress)(void *data, uint64_t done_bytes, uint64_t total_bytes); /* Or NULL. */
    void *progress_data;
};

/* Read-only once opened. Its counts are of the whole file, whatever the windows. */
struct perf_file {
    char *path; /* Owned: as it was given. */
    char *name; /* Owned: for messages. */
    struct perf_storage storage;
    struct perf_header header;
    struct perf_index index;
    struct perf_coverage coverage;
    GPtrArray *warnings; /* Owned sentences that name the file. */

    uint64_t event_count;  /* Samples and switch records. */
    uint64_t switch_count; /* sched_switch samples, or switch-out records if there are none. */
    bool monotonic;
    bool system_wide; /* The switches are those of whole CPUs. */
    bool has_sched_switch;
    bool has_wakeups;
    bool has_signals;
    bool has_interrupts;
};

/* Opens a file, a --threads directory, or a pipe ("-" is standard input). Damage only gives warnings. */
struct perf_file *perf_file_open(const char *path, const struct perf_file_options *options, GError **error);
void perf_file_close(struct perf_file *file);

/* The folder that holds the recording, with links resolved, to be freed with g_free(). NULL for a pipe. */
char *perf_file_folder(const struct perf_file *file);

#endif
