/* The one pass over all of a file's records. */
#ifndef PAUSETRACE_PERF_SCAN_H
#define PAUSETRACE_PERF_SCAN_H

#include "converters/perf/file.h"

struct perf_damage {
    bool threads_missing; /* Given to the scan. */
    bool found;           /* A record was torn or malformed, and the rest of its file was left. */
    guint part;           /* Where the first such record is. */
    uint64_t offset;
    uint64_t stray_samples;
};

/* Fills the index, the coverage, the counts and system_wide. */
bool perf_scan(struct perf_file *file, const struct perf_file_options *options, struct perf_damage *damage,
               GError **error);

#endif
