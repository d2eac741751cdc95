#include "cli/record/eventpipe/throttle_log.h"

#include <string.h>

#include "converters/base/list.h"

/* At one throttling in each period of 100 ms, the newer half lasts 13 minutes. */
#define MOST_STEPS 16384

/* An error of less than this fraction of a pause changes no verdict. */
#define TOLERANCE_DIVISOR 5

/* The counters changed at some time in `when`. */
struct step {
    struct span when;
    struct tp_cgroup_counters counters;
};

void throttle_log_finish(struct throttle_log *log)
{
    list_clear(&log->steps);
}

void throttle_log_add(struct throttle_log *log, struct span reading,
                      const struct tp_cgroup_counters *counters)
{
    const struct step *last = LIST_LAST(log->steps, struct step);

    if (!last || memcmp(&last->counters, counters, sizeof *counters) != 0) {
        struct step step = {{last ? log->read_ns : reading.end_ns, reading.end_ns}, *counters};
        if (list_length(log->steps) == MOST_STEPS)
            g_array_remove_range(log->steps, 0, MOST_STEPS / 2);
        *LIST_ADD(log->steps, struct step) = step;
    }
    log->read_ns = reading.start_ns;
}

/* The last that can have come before that time, or NULL. */
static const struct step *step_before(const struct throttle_log *log, int64_t time_ns)
{
    for (guint i = list_length(log->steps); i-- > 0;)
        if (LIST_AT(log->steps, struct step, i)->when.start_ns < time_ns)
            return LIST_AT(log->steps, struct step, i);
    return NULL;
}

/*
 * The kernel counts a throttling as it ends. So one that is counted just after a pause began took little of
 * the pause, and one that is counted just after it ended either took little at all or reaches back into it.
 */
bool throttle_log_find(const struct throttle_log *log, struct span pause, struct tp_cgroup_counters ends[2])
{
    const struct step *first = step_before(log, pause.start_ns);
    const struct step *last = step_before(log, pause.end_ns);
    int64_t tolerance_ns = span_length(pause) / TOLERANCE_DIVISOR;

    if (!first || !last || log->read_ns < pause.end_ns)
        return false;

    bool doubtful = first->when.end_ns - pause.start_ns > tolerance_ns;
    if (last > first && last->when.end_ns - pause.end_ns > tolerance_ns) {
        doubtful = true;
        last--;
    }
    ends[0] = first->counters;
    ends[1] = last->counters;
    if (doubtful)
        ends[0].all_seen = ends[1].all_seen = 0;
    return true;
}
