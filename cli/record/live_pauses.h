/*
 * The pauses of a running recording, each once, soon after it ends. LTTng's trace is rotated into chunks,
 * and the newest few are analysed together with the same stretch of the kernel tracers' rings.
 */
#ifndef PAUSETRACE_CLI_RECORD_LIVE_PAUSES_H
#define PAUSETRACE_CLI_RECORD_LIVE_PAUSES_H

#include "cli/record/recording.h"
#include "converters/analysis/model/report.h"

struct live_pauses {
    struct recording *recording; /* Borrowed; in RECORDING_SCRATCH mode. */
    GArray *chunks;              /* Owned; those still needed, oldest first. */
    int64_t given_until_ns;      /* Pauses that end by then have been given. */
    int64_t rotated_ns;
    int64_t open_start_ns;       /* Of the oldest pause that has begun and is not given yet, or NEVER_NS. */
    int64_t background_start_ns; /* Of a background GC whose later pause is still to come, or UNKNOWN. */
};

void live_pauses_init(struct live_pauses *live, struct recording *recording);
void live_pauses_finish(struct live_pauses *live);

/*
 * A report, for report_destroy(), that holds the pauses not given before; NULL if there is none, or on
 * failure. The last call also gives a pause that the process died in.
 */
struct report *live_pauses_next(struct live_pauses *live, GError **error);
struct report *live_pauses_last(struct live_pauses *live, GError **error);

#endif
