/* The text file of --prometheus. */
#ifndef PAUSETRACE_CLI_RECORD_METRICS_FILE_H
#define PAUSETRACE_CLI_RECORD_METRICS_FILE_H

#include "cli/settings.h"
#include "converters/analysis/model/report.h"

/* Strings are borrowed from argv, and NULL unless they were given. */
struct metrics_options {
    const char *name;
    const char *label;
};

/* clang-format off */

/* Rows for a table of option_spec. */
#define METRICS_OPTIONS(options) \
    {"prometheus", 0, OPTION_STRING, &(options).name, "FILE", "keep metrics in FILE, for node_exporter", NULL}, \
    {"label", 0, OPTION_STRING, &(options).label, "NAME", "the metrics' target label (the program's name)", NULL}

/* clang-format on */

struct metrics_file;

/* Writes it for the first time. */
struct metrics_file *metrics_file_create(const struct metrics_options *options,
                                         const struct settings *settings, GError **error);

/* The file stays. Accepts NULL. */
void metrics_file_destroy(struct metrics_file *file);

void metrics_file_add(struct metrics_file *file, const struct report *report);

/* `lost_events` is the total so far. */
bool metrics_file_write(const struct metrics_file *file, int64_t lost_events, GError **error);

#endif
