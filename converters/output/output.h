/* Writes a report in one of the formats. */
#ifndef PAUSETRACE_OUTPUT_OUTPUT_H
#define PAUSETRACE_OUTPUT_OUTPUT_H

#include <stdio.h>

#include "converters/analysis/model/report.h"

enum output_format {
    OUTPUT_TEXT,
    OUTPUT_JSON,
    OUTPUT_CSV,
    OUTPUT_HTML,
    OUTPUT_PERFETTO,
    OUTPUT_FOLDED,
};

/* Ends with NULL. */
extern const char *const output_format_names[];

struct output_options {
    enum output_format format;
    int64_t gc;  /* The report was narrowed to this GC, to be explained in full; or UNKNOWN. */
    int64_t top; /* Show only this many of the slowest pauses; UNKNOWN for the format's default. */
    const struct report *baseline; /* Borrowed. If set, show what changed since it. */
    int64_t slower_than_ns;        /* If positive, the report was narrowed to longer pauses, and says so. */
};

/* For how many of the slowest pauses the output wants detail: 0 for none, INT64_MAX for all. */
int64_t output_detail_count(const struct output_options *options);

/* Writes to the file at `path`, or to stdout if that is NULL. Width and colour follow the destination. */
bool output_write(const struct report *report, const struct output_options *options, const char *path,
                  GError **error);

/* One pause on one line of text or JSON, for g_free(). Text has colour if `fd`, where it is to go, does. */
char *output_line(const struct report *report, const struct pause *pause, enum output_format format, int fd);

/* The same for a stall. Its JSON is an object with the key `stall`. */
char *output_stall_line(const struct report *report, const struct stall *stall, enum output_format format,
                        int fd);

#endif
