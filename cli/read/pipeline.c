#include "cli/read/pipeline.h"

#include "converters/base/name.h"
#include "converters/base/span.h"
#include "converters/plugin/api/hooks.h"
#include "converters/plugin/api/source_hooks.h"

struct run {
    const struct pipeline *pipeline;
    struct graph graph;
    struct graph_hooks hooks;
    struct source_hooks source_hooks;
};

static bool is_in_scope(const struct pipeline *pipeline, const struct source *source)
{
    return pipeline->scope == PIPELINE_EVERYTHING || source->has_suspensions ||
           (pipeline->scope == PIPELINE_RUNTIME && !source->format->scheduler_only &&
            source->facts.evidence == EVIDENCE_NONE);
}

/*
 * Each tracer estimates the wall clock for itself. All in a group count from one boot, so giving them the
 * leader's estimate makes the muxer order them by their raw times.
 */
static struct node *add_source(struct run *run, const struct source *source)
{
    const struct pipeline *pipeline = run->pipeline;
    const struct source *leader = group_leader(pipeline->group);
    g_autoptr(bt_value) parameters = source_create_parameters(source);

    if (source->format->skips_to_windows && pipeline->windows)
        parameters_set_integers(parameters, "windows", pipeline->windows);
    if (source->format->has_other_events)
        parameters_set_bool(parameters, "pauses-only", !pipeline->every_event);
    if (source != leader && source->format->clock == FORMAT_CLOCK_SET) {
        parameters_set_integer(parameters, "clock-offset-ns", leader->facts.epoch_offset_ns);
    } else if (source != leader) {
        parameters_set_integer(parameters, "clock-class-offset-ns",
                               leader->facts.epoch_offset_ns - source->facts.epoch_offset_ns);
        parameters_set_bool(parameters, "force-clock-class-origin-unix-epoch", leader->from_epoch);
    }
    return graph_add(&run->graph, source->format->component, parameters,
                     source->format->needs_salvage ? NULL : &run->source_hooks);
}

static void connect_source(struct run *run, const struct source *source, const struct node *node,
                           const struct node *muxer)
{
    struct graph *graph = &run->graph;

    if (!source->format->needs_salvage) {
        graph_connect(graph, node, 0, muxer);
        return;
    }
    for (guint i = 0; i < MIN(graph_output_count(graph, node), list_length(source->ports)); i++) {
        const struct source_port *port = LIST_AT(source->ports, struct source_port, i);
        if (run->pipeline->scope == PIPELINE_PAUSES && !port->has_suspensions)
            continue;

        g_autoptr(bt_value) parameters = parameters_create();
        parameters_set_bool(parameters, "cut", port->cut);

        const struct node *salvage = graph_add(graph, "filter.pausetrace.salvage", parameters, &run->hooks);
        graph_connect(graph, node, i, salvage);
        graph_connect(graph, salvage, 0, muxer);
    }
}

static void build(struct run *run)
{
    const struct pipeline *pipeline = run->pipeline;
    GPtrArray *sources = pipeline->group->sources;
    struct graph *graph = &run->graph;
    const struct node **nodes = g_new0(const struct node *, sources->len + 1);
    g_autoptr(bt_value) none = parameters_create();

    for (guint i = 0; i < sources->len; i++)
        if (is_in_scope(pipeline, sources->pdata[i]))
            nodes[i] = add_source(run, sources->pdata[i]);

    /* A lone port needs no muxer, which would hold its events until they had left the CPU's cache. */
    bool lone = sources->len == 1 && nodes[0] && !group_leader(pipeline->group)->format->needs_salvage;
    const struct node *muxer = lone ? nodes[0] : graph_add(graph, "filter.utils.muxer", none, NULL);
    const struct node *last = pipeline->correlate ? graph_add(graph, "filter.pausetrace.correlate",
                                                              pipeline->correlate, &run->hooks)
                                                  : muxer;
    const struct node *sink = graph_add(graph, pipeline->sink, pipeline->sink_parameters, &run->hooks);

    graph_build(graph);
    for (guint i = 0; i < sources->len; i++)
        if (nodes[i] && !lone)
            connect_source(run, sources->pdata[i], nodes[i], muxer);
    g_free(nodes);
    if (last != muxer)
        graph_connect(graph, muxer, 0, last);
    graph_connect(graph, last, 0, sink);
}

static const char *replace(const char *text, const char *from, const char *to)
{
    g_autoptr(GString) changed = g_string_new(text);

    return g_string_replace(changed, from, to, 0) ? name_intern(changed->str) : text;
}

/* The graph knows traces by absolute paths, and a repaired one by its stand-in's. */
static void rename_folder(struct report *report, const char *from, const char *to)
{
    g_autofree char *absolute = g_canonicalize_filename(from, NULL);

    if (g_str_equal(absolute, to))
        return;
    LIST_EACH(struct report_input, input, report->inputs)
        input->path = replace(input->path, absolute, to);
    LIST_EACH(const char *, warning, report->warnings)
        *warning = replace(*warning, absolute, to);
}

static void restore_paths(struct report *report, const struct source *source)
{
    for (guint i = 0; source->format->needs_salvage && i < source->paths->len; i++)
        rename_folder(report, source->paths->pdata[i], source->paths->pdata[i]);
    for (guint i = 0; i < source->repairs->len; i++) {
        const struct repair *repair = source->repairs->pdata[i];
        rename_folder(report, repair->folder, repair->original);
    }
}

bool pipeline_run(const struct pipeline *pipeline, GError **error)
{
    struct run run = {
        .pipeline = pipeline,
        .hooks = {pipeline->report, pipeline->progress ? progress_show_time : NULL, pipeline->progress},
        .source_hooks = {pipeline->progress ? progress_show_bytes : NULL, pipeline->progress},
    };
    GError *failure = NULL;

    if (pipeline->progress) {
        run.graph.go_on = pipeline->progress->go_on;
        run.graph.context = pipeline->progress->context;
    }
    build(&run);
    graph_run(&run.graph, &failure);
    graph_finish(&run.graph);
    if (pipeline->progress)
        progress_clear(pipeline->progress);
    for (guint i = 0; i < pipeline->group->sources->len; i++)
        restore_paths(pipeline->report, pipeline->group->sources->pdata[i]);
    if (!failure)
        return true;

    /* The muxer's refusal of a clock names neither the file nor the remedy. */
    if (group_check_clocks(pipeline->group, error))
        g_propagate_error(error, g_steal_pointer(&failure));
    g_clear_error(&failure);
    return false;
}

bool pipeline_find_pauses(const struct group *group, struct report *report, struct progress *progress,
                          GError **error)
{
    g_autoptr(bt_value) correlate = parameters_create();
    g_autoptr(bt_value) none = parameters_create();

    parameters_set_bool(correlate, "forward", false);
    return !group_leader(group)->has_suspensions ||
           pipeline_run(&(struct pipeline){.group = group,
                                           .scope = PIPELINE_PAUSES,
                                           .correlate = correlate,
                                           .sink = "sink.pausetrace.report",
                                           .sink_parameters = none,
                                           .report = report,
                                           .progress = progress},
                        error);
}

GArray *pipeline_windows(const struct report *report)
{
    GArray *windows = g_array_new(FALSE, FALSE, sizeof(int64_t));
    g_autoptr(GArray) spans = NULL;

    LIST_EACH(const struct pause, pause, report->pauses) {
        int64_t length_ns = pause->duration_ns + MAX(pause->restart_ns, 0);
        *LIST_ADD(spans, struct span) =
            (struct span){MAX(pause->start_ns, 0), MAX(pause->start_ns, 0) + length_ns + 1};
    }
    list_sort(spans, span_compare_starts);
    LIST_EACH(const struct span, span, spans) {
        int64_t *last_end_ns = LIST_LAST(windows, int64_t);
        if (last_end_ns && span->start_ns <= *last_end_ns + 1)
            *last_end_ns = MAX(*last_end_ns, span->end_ns);
        else
            g_array_append_vals(windows, span, 2);
    }
    return windows;
}
