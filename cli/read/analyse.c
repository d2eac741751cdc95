#include "cli/read/analyse.h"

#include "cli/read/inputs.h"
#include "cli/read/pipeline.h"

static bool can_skip(const struct group *group)
{
    for (guint i = 0; i < group->sources->len; i++)
        if (((const struct source *)group->sources->pdata[i])->format->skips_to_windows)
            return true;
    return false;
}

/* The pauses are found first, so that perf's events far from any need not be decoded. */
static GArray *find_windows(const struct group *group, struct progress *progress, GError **error)
{
    struct report *pauses = report_create();
    GArray *windows = NULL;

    if (!can_skip(group) || pipeline_find_pauses(group, pauses, progress, error))
        windows = pipeline_windows(pauses);
    report_destroy(pauses);
    return windows;
}

static bool analyse_group(const struct group *group, const struct analyse_options *options,
                          struct progress *progress, struct report *report, GError **error)
{
    struct pause_filter filter;
    if (!inputs_read_notes(group, &filter, report, error))
        return false;

    g_autoptr(GArray) windows = find_windows(group, progress, error);
    g_autoptr(bt_value) correlate = parameters_create();
    g_autoptr(bt_value) sink = parameters_create();

    parameters_set_bool(correlate, "forward", false);
    parameters_set_integer(correlate, "detail", options->detail_count);
    parameters_set_integer(sink, "detail", options->detail_count);
    if (options->detail_gc > 0) {
        parameters_set_integer(correlate, "detail-gc", options->detail_gc);
        parameters_set_integer(sink, "gc", options->detail_gc);
    }
    if (options->evidence != EVIDENCE_NONE)
        parameters_set_string(correlate, "evidence", evidence_names[options->evidence]);

    struct pipeline pipeline = {
        .group = group,
        .scope = PIPELINE_EVERYTHING,
        .windows = windows,
        .correlate = correlate,
        .sink = "sink.pausetrace.report",
        .sink_parameters = sink,
        .report = report,
        .progress = progress,
    };
    if (!windows || !pipeline_run(&pipeline, error))
        return false;
    inputs_apply_notes(group, &filter, report);
    return true;
}

struct report *analyse(const char *const *paths, const struct analyse_options *options, GError **error)
{
    struct report *report = report_create();
    struct progress line = {.next_us = INT64_MAX, .go_on = options->go_on, .context = options->context};
    struct progress *progress = options->go_on ? &line : options->progress ? progress_start(&line) : NULL;
    g_autoptr(GPtrArray) groups = groups_find(paths, report, error);
    bool ok = groups;

    for (guint i = 0; ok && i < groups->len; i++) {
        struct report *part = report_create();
        ok = analyse_group(groups->pdata[i], options, progress, part, error);
        report_merge(report, part);
    }
    if (!ok) {
        report_destroy(report);
        return NULL;
    }
    report_conclude(report);
    return report;
}
