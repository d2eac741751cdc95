/*
 * The pauses and stalls of a running recording, each once, soon after it ends. The source's newest events are
 * analysed together with the same stretch of the kernel tracers' rings.
 */
#ifndef PAUSETRACE_CLI_RECORD_LIVE_PAUSES_H
#define PAUSETRACE_CLI_RECORD_LIVE_PAUSES_H

#include "cli/os/clock.h"
#include "cli/record/recording.h"
#include "converters/analysis/model/report.h"

/* LTTng takes about this long to finish a rotation, so they follow each other with no wait. */
#define LIVE_PAUSES_PERIOD_NS (500 * MILLISECOND_NS)

struct live_pauses {
    struct recording *recording; /* Borrowed; in RECORDING_SCRATCH mode. */
    int64_t given_until_ns;      /* Pauses that end by then have been given. */
    int64_t advanced_ns;         /* When the source was last asked for more. */
    int64_t open_start_ns;       /* Of the oldest pause that has begun and is not given yet, or NEVER_NS. */
    int64_t background_start_ns; /* Of a background GC whose later pause is still to come, or UNKNOWN. */
    int64_t needed_ns;           /* The next analysis reads nothing older. */
    int64_t hurried_ns;          /* When a signal was found to have ended the recording, or NEVER_NS. */

    /* For snapshots, the owner may ask to keep the trace from a time on, and this much before that. */
    int64_t kept_since_ns;
    int64_t history_ns;
};

void live_pauses_init(struct live_pauses *live, struct recording *recording);

/*
 * A report, for report_destroy(), that holds the pauses not given before; NULL if there is none, or on
 * failure. The last call closes the session, and also gives a pause that the process died in.
 * Both say so if they are too far behind, and skip the oldest.
 */
struct report *live_pauses_next(struct live_pauses *live, GError **error);
struct report *live_pauses_last(struct live_pauses *live, GError **error);

#endif
