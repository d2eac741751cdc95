/* Runs the babeltrace2 graph over the inputs, and gives back what it found. */
#ifndef PAUSETRACE_CLI_READ_ANALYSE_H
#define PAUSETRACE_CLI_READ_ANALYSE_H

#include "converters/analysis/model/report.h"

struct analyse_options {
    int64_t detail_count;   /* For how many of the slowest pauses to keep detail. */
    int64_t detail_gc;      /* Keep it for this GC's pauses too; 0 for none. */
    enum evidence evidence; /* Use nothing better than this; EVIDENCE_NONE for no limit. */
    bool progress;          /* Show progress on stderr, if that is a terminal. */

    /* In place of progress, or NULL. It is asked often, and false makes the analysis fail. */
    bool (*go_on)(void *context);
    void *context;
};

/*
 * `paths` ends with NULL. Each is a capture, a trace of any format, or a folder or archive of those.
 * Returns a concluded report, for report_destroy().
 */
struct report *analyse(const char *const *paths, const struct analyse_options *options, GError **error);

#endif
