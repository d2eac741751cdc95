#include "converters/analysis/explain/inside.h"

#include "converters/analysis/explain/causes.h"
#include "converters/analysis/explain/phases.h"
#include "converters/analysis/explain/why.h"

void explain_inside(const struct suspension *suspension, bool detail, struct pause *pause)
{
    struct phase_timeline timeline;

    /* The trace is of a kind that does not tell. */
    if (!suspension->gc_logs)
        return;
    LIST_EACH(struct gc, gc, pause->gcs) {
        const struct gc_log *log = gc_log_find(suspension->gc_logs, gc->number);
        why_describe(log, gc);
        if (log)
            gc_log_copy_counts(log, gc);
    }

    bool has_phases = phases_cut(suspension, pause, &timeline);
    causes_weigh(has_phases ? &timeline : NULL, pause);
    if (pause->cause == CAUSE_NO_GC)
        pause->request = why_suspended(suspension);
    if (has_phases && detail)
        pause->phase_spans = g_steal_pointer(&timeline.spans);
    phase_timeline_finish(&timeline);
}
