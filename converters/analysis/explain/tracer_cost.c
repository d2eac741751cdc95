#include "converters/analysis/explain/tracer_cost.h"

#include "converters/analysis/runtime/critical_path.h"
#include "converters/analysis/runtime/gc_log.h"

bool tracer_cost_is_whole_pause(const struct suspension *suspension)
{
    if (suspension->added)
        return true;
    if (!suspension->gc_logs || !list_length(suspension->gcs))
        return false;
    const struct gc_log *log =
        gc_log_find(suspension->gc_logs, LIST_AT(suspension->gcs, struct gc, 0)->number);

    return log && log->by_tracer;
}

static int64_t estimated_within(const struct runtime_thread *thread, struct span span)
{
    int64_t total_ns = 0;

    SPAN_EACH(const struct tracer_span, work, thread->tracer, span)
        total_ns +=
            span_overlap((struct span){work->span.start_ns, work->span.start_ns + work->estimated_ns}, span);
    return total_ns;
}

/* Along the critical path; or, where no joins show that, of the thread with the most. */
static int64_t estimated_ns(const struct suspension *suspension)
{
    struct span collecting = suspension_collecting(suspension);
    int64_t total_ns = 0;

    if (suspension_lacks_joins(suspension)) {
        RUNTIME_THREAD_EACH(thread, suspension)
            total_ns = MAX(total_ns, estimated_within(thread, collecting));
        return total_ns;
    }
    g_autoptr(GArray) legs =
        critical_path(suspension, suspension_thread(suspension, suspension->suspender), collecting);
    LIST_EACH(const struct leg, leg, legs)
        total_ns += estimated_within(leg->thread, leg->span);
    return total_ns;
}

void tracer_cost_note_estimate(const struct suspension *suspension, struct pause *pause)
{
    if (tracer_cost_is_whole_pause(suspension))
        pause->tracer_estimated_ns = 0;
    else if (pause->evidence != EVIDENCE_NONE)
        pause->tracer_estimated_ns = MIN(estimated_ns(suspension), pause->parts_ns[PART_TRACER]);
}
