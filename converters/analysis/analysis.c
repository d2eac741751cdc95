#include "converters/analysis/analysis.h"

#include <inttypes.h>

#include "converters/analysis/kernel/places.h"
#include "converters/analysis/model/shortfalls.h"
#include "converters/analysis/model/slowest.h"

/* How long after a pause its threads are given to say that they run again. */
#define RESTART_LIMIT_NS (250 * MILLISECOND_NS)

/* How long after its second pause a background GC is given to say what it did there. */
#define HISTORY_LIMIT_NS (5 * SECOND_NS)

/* How many events come between two trimmings of the logs. */
#define TRIM_INTERVAL 1024

struct tracked {
    int64_t id;
    struct input *input;           /* Borrowed: where its suspensions are told. */
    struct process *process;       /* Owned. */
    struct suspension *restarting; /* Borrowed: its last suspension, while that is pending. */
};

/* A suspension that has ended, and waits for the rest of its evidence. */
struct pending {
    struct tracked *tracked;
    struct suspension *suspension; /* Owned. */
};

struct analysis {
    struct analysis_options options;
    GPtrArray *inputs;  /* Owned struct input. */
    GPtrArray *tracked; /* Owned struct tracked. */
    GHashTable *by_id;  /* The first of each id. */
    GQueue pending;     /* Owned struct pending, in the order of their ends. */
    GHashTable *places; /* Owned, or NULL. */
    struct slowest slowest;
    int64_t now_ns; /* By the wall clock. */
    guint until_trim;
    int64_t unfinished;
    int64_t incomplete_gcs;
};

static void destroy_tracked(void *data)
{
    process_destroy(((struct tracked *)data)->process);
    g_free(data);
}

static void destroy_pending(void *data)
{
    suspension_destroy(((struct pending *)data)->suspension);
    g_free(data);
}

struct analysis *analysis_create(const struct analysis_options *options)
{
    struct analysis *analysis = g_new0(struct analysis, 1);

    analysis->options = *options;
    analysis->inputs = g_ptr_array_new_with_free_func((GDestroyNotify)input_destroy);
    analysis->tracked = g_ptr_array_new_with_free_func(destroy_tracked);
    analysis->by_id = g_hash_table_new(g_int64_hash, g_int64_equal);
    analysis->slowest.count = options->detail_count;
    analysis->now_ns = -FOREVER;
    return analysis;
}

void analysis_destroy(struct analysis *analysis)
{
    if (!analysis)
        return;
    g_queue_clear_full(&analysis->pending, destroy_pending);
    g_hash_table_unref(analysis->by_id);
    g_ptr_array_unref(analysis->tracked);
    g_ptr_array_unref(analysis->inputs);
    g_clear_pointer(&analysis->places, g_hash_table_unref);
    slowest_finish(&analysis->slowest);
    g_free(analysis);
}

struct input *analysis_add_input(struct analysis *analysis, const struct trace_facts *facts)
{
    struct input *input = input_create(facts);

    g_ptr_array_add(analysis->inputs, input);
    return input;
}

/*
 * Two sessions can hear one process, and each then tells all of its pauses. So a process is followed once
 * for each trace, except that ranges go with it from any: the plugin puts expanded ones in a trace of its
 * own.
 */
static struct tracked *reach_process(struct analysis *analysis, struct input *input,
                                     const struct runtime_event *event)
{
    struct tracked *first = g_hash_table_lookup(analysis->by_id, &event->process);

    if (first && first->input == input)
        return first;
    for (guint i = 0; first && i < analysis->tracked->len; i++) {
        struct tracked *other = analysis->tracked->pdata[i];
        if (other->id == event->process && other->input == input)
            return other;
    }
    if (first && event->type == RUNTIME_RANGES)
        return first;

    struct tracked *tracked = g_new(struct tracked, 1);
    *tracked =
        (struct tracked){event->process, input, process_create(&input->facts, analysis->tracked->len), NULL};
    g_ptr_array_add(analysis->tracked, tracked);
    if (!first)
        g_hash_table_insert(analysis->by_id, &tracked->id, tracked);
    return tracked;
}

static void add_pending(struct analysis *analysis, struct tracked *tracked, struct suspension *suspension)
{
    if (!suspension)
        return;

    struct pending *pending = g_new(struct pending, 1);
    *pending = (struct pending){tracked, suspension};
    g_queue_push_tail(&analysis->pending, pending);
    tracked->restarting = suspension;
}

void analysis_add_runtime_event(struct analysis *analysis, struct input *input,
                                const struct runtime_event *event)
{
    struct tracked *tracked = reach_process(analysis, input, event);

    input->has_runtime_events = true;
    if (!tracked->restarting || !suspension_add_restart(tracked->restarting, event))
        add_pending(analysis, tracked, process_add(tracked->process, event, tracked->input->losses));
}

/* The wall-clock time before which no pause can need an event. */
static int64_t horizon_ns(const struct analysis *analysis)
{
    int64_t horizon = analysis->now_ns - CLOCK_SLACK_NS;

    for (guint i = 0; i < analysis->tracked->len; i++) {
        const struct process *process = ((struct tracked *)analysis->tracked->pdata[i])->process;
        horizon = MIN(horizon, process_needs_from_ns(process) + process->record.epoch_offset_ns);
    }
    for (const GList *link = analysis->pending.head; link; link = link->next) {
        const struct pending *pending = link->data;
        horizon = MIN(horizon,
                      pending->suspension->span.start_ns + pending->tracked->process->record.epoch_offset_ns);
    }
    return horizon - CLOCK_SLACK_NS;
}

static void trim(struct analysis *analysis)
{
    int64_t horizon = horizon_ns(analysis);

    analysis->until_trim = TRIM_INTERVAL;
    for (guint i = 0; i < analysis->inputs->len; i++) {
        struct input *input = analysis->inputs->pdata[i];
        int64_t time_ns = horizon - input->facts.epoch_offset_ns;
        if (input->kernel_trace.log)
            sched_log_forget_before(input->kernel_trace.log, time_ns);
        for (guint loss = list_length(input->losses); loss-- > 0;)
            if (LIST_AT(input->losses, struct span, loss)->end_ns < time_ns)
                g_array_remove_index_fast(input->losses, loss);
    }
}

void analysis_add_sched_event(struct analysis *analysis, struct input *input, const struct sched_event *event)
{
    if (event->type == SCHED_PLACE)
        places_add(&analysis->places, event);
    if (!input->kernel_trace.log || event->type == SCHED_PLACE)
        return;
    sched_log_add(input->kernel_trace.log, event);
    if (analysis->until_trim-- == 0)
        trim(analysis);
}

void analysis_lose_runtime_events(struct input *input, struct span span)
{
    input->lost_runtime_events = true;
    *LIST_ADD(input->losses, struct span) = span;
}

void analysis_advance(struct analysis *analysis, int64_t epoch_ns)
{
    analysis->now_ns = MAX(analysis->now_ns, epoch_ns);
    for (guint i = 0; epoch_ns == FOREVER && i < analysis->tracked->len; i++) {
        struct tracked *tracked = analysis->tracked->pdata[i];
        add_pending(analysis, tracked, process_end(tracked->process, tracked->input->losses));
    }
}

int64_t analysis_next_end(const struct analysis *analysis)
{
    const struct pending *pending = analysis->pending.head ? analysis->pending.head->data : NULL;

    return pending ? pending->suspension->span.end_ns + pending->tracked->process->record.epoch_offset_ns
                   : FOREVER;
}

static bool awaits_history(const struct suspension *suspension)
{
    const GPtrArray *logs = suspension->gc_logs;

    return suspension->reason == TP_SUSPEND_GC_PREP && logs && logs->len && !gc_log_is_told(logs->pdata[0]);
}

static bool is_ready(const struct analysis *analysis, const struct pending *pending)
{
    const struct suspension *suspension = pending->suspension;
    int64_t now_ns = analysis->now_ns - pending->tracked->process->record.epoch_offset_ns - CLOCK_SLACK_NS;

    if (now_ns <= suspension->span.end_ns + (awaits_history(suspension) ? HISTORY_LIMIT_NS : 0))
        return false;

    bool settled = pending->tracked->restarting != suspension ||
                   (suspension->resumed_ns != UNKNOWN && !suspension->stopped_threads);
    return (settled || now_ns > suspension->span.end_ns + RESTART_LIMIT_NS) &&
           (now_ns > suspension_settled_ns(suspension) || analysis->now_ns == FOREVER);
}

static GPtrArray *list_kernel_traces(const struct analysis *analysis, const struct process *process)
{
    GPtrArray *kernel_traces = g_ptr_array_new();

    for (enum evidence evidence = analysis->options.best_evidence; evidence > EVIDENCE_COUNTERS; evidence--) {
        for (guint i = 0; i < analysis->inputs->len; i++) {
            struct input *input = analysis->inputs->pdata[i];
            if (input->facts.evidence == evidence && input_accept(input, &process->record))
                g_ptr_array_add(kernel_traces, &input->kernel_trace);
        }
    }
    return kernel_traces;
}

static bool wants_detail(struct analysis *analysis, const struct suspension *suspension)
{
    bool wanted = slowest_admit(&analysis->slowest, span_length(suspension->span));

    LIST_EACH(const struct gc, gc, suspension->gcs)
        wanted |= gc->number == analysis->options.detail_gc;
    return wanted;
}

static void count_shortfalls(struct analysis *analysis, const struct process *process,
                             const struct pause *pause)
{
    analysis->unfinished += pause->unfinished;
    LIST_EACH(const struct gc, gc, pause->gcs)
        analysis->incomplete_gcs +=
            !gc->ranges_complete && !gc->ranges_missing && process->ranges_seen && !pause->unfinished;
}

bool analysis_take_pause(struct analysis *analysis, struct pause *pause)
{
    struct pending *pending = g_queue_peek_head(&analysis->pending);
    if (!pending || !is_ready(analysis, pending))
        return false;

    struct process *process = pending->tracked->process;
    g_autoptr(GPtrArray) kernel_traces = list_kernel_traces(analysis, process);
    trim(analysis);
    attribute_pause(process, pending->suspension, kernel_traces, wants_detail(analysis, pending->suspension),
                    pause);
    inspection_describe(&process->inspection, pause);
    places_describe(analysis->places, pause);
    count_shortfalls(analysis, process, pause);

    if (pending->tracked->restarting == pending->suspension)
        pending->tracked->restarting = NULL;
    destroy_pending(g_queue_pop_head(&analysis->pending));
    return true;
}

void analysis_summarise(const struct analysis *analysis, struct report *report)
{
    for (guint i = 0; i < analysis->inputs->len; i++) {
        const struct input *input = analysis->inputs->pdata[i];
        input_report(input, report);
        if (input->facts.has_stalls)
            list_ensure(&report->stalls, sizeof(struct stall));
        if (input->facts.evidence <= analysis->options.best_evidence)
            report->evidence = MAX(report->evidence, input->facts.evidence);
    }
    for (guint i = 0; i < analysis->tracked->len; i++) {
        const struct process *process = ((struct tracked *)analysis->tracked->pdata[i])->process;
        *LIST_ADD(report->processes, struct report_process) = process->record;
        stalls_report(&process->stalls, process->record.process, report);
        sites_report(&process->sites, &process->inspection.names, process->record.process, report);
        if (process->record.background_gc_forced_off == 1)
            report_warn(report,
                        "tracing ranges by callbacks turned background GC off in process %" PRId64
                        ", so its gen2 GCs block; --ranges auto leaves it on",
                        process->record.pid);
    }
    shortfalls_warn(report, analysis->unfinished, analysis->incomplete_gcs);
}
