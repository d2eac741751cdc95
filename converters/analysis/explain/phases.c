#include "converters/analysis/explain/phases.h"

#include "converters/analysis/runtime/critical_path.h"

/* A thread's CPU time at one moment. */
struct reading {
    int64_t time_ns;
    int64_t cpu_ns;
};

/* How much of a stretch counts: all of it, or what a thread spent on a CPU outside the profiler. */
struct measure {
    const struct runtime_thread *thread; /* NULL for all. */
    GArray *readings;                    /* Owned struct reading, in time order. */
};

static int compare_readings(const void *left, const void *right)
{
    return COMPARE(((const struct reading *)left)->time_ns, ((const struct reading *)right)->time_ns);
}

static struct measure measure_thread(const struct suspension *suspension, const struct runtime_thread *thread)
{
    struct measure measure = {thread, NULL};

    LIST_EACH(const struct counter_sample, sample, thread->samples)
        *LIST_ADD(measure.readings, struct reading) =
            (struct reading){sample->time_ns, sample->counters.cpu_ns};
    for (guint i = 0; i < suspension->gc_logs->len; i++)
        LIST_EACH(const struct root_mark, each, ((const struct gc_log *)suspension->gc_logs->pdata[i])->marks)
            if (each->tid == thread->tid && each->mark.cpu_ns >= 0)
                *LIST_ADD(measure.readings, struct reading) =
                    (struct reading){each->time_ns, each->mark.cpu_ns};
    list_sort(measure.readings, compare_readings);
    return measure;
}

/* Between two readings the counters give no order, so the CPU time is spread evenly. */
static double measure_span(const struct measure *measure, struct span span)
{
    double cpu_ns = 0;

    if (!measure->thread || !span_length(span))
        return (double)span_length(span);
    for (guint i = 1; i < list_length(measure->readings); i++) {
        const struct reading *after = LIST_AT(measure->readings, struct reading, i);
        struct span between = {after[-1].time_ns, after->time_ns};
        struct span inside = span_clip(between, span);
        if (!span_length(inside))
            continue;
        double share =
            MIN((double)MAX(after->cpu_ns - after[-1].cpu_ns, 0) / (double)span_length(between), 1.0);
        cpu_ns += share * (double)(span_length(inside) - runtime_thread_tracer_ns(measure->thread, inside));
    }
    return cpu_ns;
}

static void weigh(const struct phase_timeline *timeline, const struct measure *measure, struct span span,
                  double weights[PHASE_COUNT])
{
    SPAN_EACH(const struct phase_span, each, timeline->spans, span) {
        struct span inside = span_clip((struct span){each->start_ns, each->end_ns}, span);
        weights[PHASE_OTHER] += measure_span(measure, (struct span){span.start_ns, inside.start_ns});
        weights[each->phase] += measure_span(measure, inside);
        span.start_ns = inside.end_ns;
    }
    weights[PHASE_OTHER] += measure_span(measure, span);
}

static void weigh_thread(const struct suspension *suspension, const struct phase_timeline *timeline,
                         const struct runtime_thread *thread, struct span span, double weights[PHASE_COUNT])
{
    struct measure measure = measure_thread(suspension, thread);

    weigh(timeline, &measure, span, weights);
    list_clear(&measure.readings);
}

static void weigh_by_counters(const struct suspension *suspension, const struct phase_timeline *timeline,
                              const GArray *legs, double weights[PHASE_COUNT])
{
    const struct runtime_thread *suspender = suspension_thread(suspension, suspension->suspender);
    const struct runtime_thread *marker = suspension_thread(suspension, timeline->marker);
    struct span collecting = suspension_collecting(suspension);

    weigh_thread(suspension, timeline, suspender,
                 (struct span){suspension->span.start_ns, collecting.start_ns}, weights);
    if (!legs)
        weigh_thread(suspension, timeline, marker ? marker : suspender, collecting, weights);
    LIST_EACH(const struct leg, leg, legs)
        if (leg->kind == LEG_WORKING)
            weigh_thread(suspension, timeline, leg->thread, leg->span, weights);
}

/* Shares the total out by the weights, so that not a nanosecond is lost in rounding. */
static void share_out(int64_t total_ns, const double weights[PHASE_COUNT], int64_t phases_ns[PHASE_COUNT])
{
    double whole = 0;
    double so_far = 0;
    int64_t given_ns = 0;

    for (enum phase phase = 0; phase < PHASE_COUNT; phase++)
        whole += weights[phase];
    for (enum phase phase = 0; phase < PHASE_OTHER; phase++) {
        so_far += weights[phase];
        int64_t until_ns = whole > 0 ? MIN((int64_t)(so_far / whole * (double)total_ns + 0.5), total_ns) : 0;
        phases_ns[phase] = until_ns - given_ns;
        given_ns = until_ns;
    }
    phases_ns[PHASE_OTHER] = total_ns - given_ns;
}

bool phases_cut(const struct suspension *suspension, struct pause *pause, struct phase_timeline *timeline)
{
    struct span collecting = suspension_collecting(suspension);
    g_autoptr(GArray) legs =
        suspension_lacks_joins(suspension)
            ? NULL
            : critical_path(suspension, suspension_thread(suspension, suspension->suspender), collecting);
    double weights[PHASE_COUNT] = {0};
    const struct measure wall = {0};

    if (!phase_timeline_init(timeline, suspension, legs) ||
        suspension->gc_logs->len != list_length(pause->gcs) || suspension->unfinished || suspension->losses ||
        suspension->reason == UNKNOWN)
        return false;
    if (pause->evidence == EVIDENCE_NONE && !suspension->added) {
        weigh(timeline, &wall, collecting, weights);
        share_out(span_length(collecting), weights, pause->wall_phases_ns);
    } else if (pause->evidence == EVIDENCE_COUNTERS) {
        weigh_by_counters(suspension, timeline, legs, weights);
    } else {
        LIST_EACH(const struct path_span, step, pause->path)
            if (step->part == PART_GC)
                weigh(timeline, &wall, (struct span){step->start_ns, step->end_ns}, weights);
    }
    share_out(pause->parts_ns[PART_GC], weights, pause->phases_ns);
    return true;
}
