#include "converters/analysis/model/shortfalls.h"

#include <inttypes.h>

#define UNFINISHED "the trace lacks the end of "
#define INCOMPLETE "the ranges of "

void shortfalls_warn(struct report *report, int64_t unfinished_pauses, int64_t incomplete_gcs)
{
    if (unfinished_pauses)
        report_warn(report, UNFINISHED "%" PRId64 " pause%s: the process died, or events are missing",
                    unfinished_pauses, unfinished_pauses == 1 ? "" : "s");
    if (incomplete_gcs)
        report_warn(report, INCOMPLETE "%" PRId64 " GC%s are incomplete", incomplete_gcs,
                    incomplete_gcs == 1 ? "" : "s");
}

/* False if there was none. */
static bool withdraw(struct report *report, const char *pattern)
{
    for (guint i = 0; i < list_length(report->warnings); i++) {
        if (g_pattern_match_simple(pattern, *LIST_AT(report->warnings, const char *, i))) {
            g_array_remove_index(report->warnings, i);
            return true;
        }
    }
    return false;
}

static bool is_among(const GArray *pids, int64_t pid)
{
    LIST_EACH(const int64_t, listed, pids)
        if (*listed == pid)
            return true;
    return false;
}

static int64_t count_incomplete(const struct report *report, const struct pause *pause)
{
    int64_t count = 0;

    LIST_EACH(const struct gc, gc, pause->gcs)
        count += !gc->ranges_complete && !gc->ranges_missing;
    return pause->unfinished || !g_strcmp0(report_process_of(report, pause)->ranges, "off") ? 0 : count;
}

void shortfalls_recount(struct report *report, const GArray *still_running)
{
    int64_t *last_start_ns = g_new0(int64_t, list_length(report->processes) + 1);
    int64_t unfinished = 0;
    int64_t incomplete = 0;
    bool cut_short = false;

    LIST_EACH(const struct pause, pause, report->pauses)
        last_start_ns[pause->process] = MAX(last_start_ns[pause->process], pause->start_ns);
    LIST_EACH(const struct pause, pause, report->pauses) {
        bool outlived =
            pause->start_ns == last_start_ns[pause->process] && is_among(still_running, pause->pid);
        unfinished += pause->unfinished && !outlived;
        cut_short |= pause->unfinished && outlived;
        incomplete += count_incomplete(report, pause);
    }
    g_free(last_start_ns);

    withdraw(report, UNFINISHED "*");
    shortfalls_warn(report, unfinished, withdraw(report, INCOMPLETE "* are incomplete") ? incomplete : 0);
    if (cut_short)
        report_warn(report, "the recording ended during a pause, which was longer than is shown");
}
