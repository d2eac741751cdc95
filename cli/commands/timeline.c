/* pausetrace timeline */
#include <inttypes.h>

#include "cli/commands/commands.h"
#include "cli/message.h"
#include "cli/options.h"
#include "cli/read/inputs.h"
#include "cli/read/pipeline.h"

static const char help[] =
    "Prints the GC's and the kernel's events, a line each, in time order. Among them are ranges,\n"
    "which are the runs of adjacent objects that survived a GC.\n\n"
    "Usage: pausetrace timeline [OPTION...] [INPUT...]\n\n"
    "Times are seconds of CLOCK_MONOTONIC. With no INPUT, the newest capture is read.\n\n"
    "Examples:\n"
    "  pausetrace timeline --gc 7 cap                 what happened during that GC's pauses\n"
    "  pausetrace timeline --format csv --gc 7 cap    its ranges, as a table\n";

static const char *const format_names[] = {"text", "csv", NULL};

struct request {
    int format;
    int64_t gc;
    int64_t pid;
    bool printed;
};

/* The windows of the chosen pauses: empty if the group has none. */
static GArray *choose_windows(const struct group *group, const struct request *request,
                              struct report *warnings, GError **error)
{
    struct report *pauses = report_create();
    struct pause_filter filter;
    GArray *windows = NULL;

    if (inputs_read_notes(group, &filter, warnings, error) &&
        ((request->gc == UNKNOWN && request->pid == UNKNOWN) ||
         pipeline_find_pauses(group, pauses, NULL, error))) {
        filter.gc = request->gc;
        filter.pid = request->pid;
        report_filter(pauses, &filter);
        windows = pipeline_windows(pauses);
    }
    report_destroy(pauses);
    return windows;
}

static bool print_group(const struct group *group, struct request *request, struct report *warnings,
                        GError **error)
{
    g_autoptr(GArray) windows = choose_windows(group, request, warnings, error);
    bool windowed = request->gc != UNKNOWN || request->pid != UNKNOWN;
    bool csv = g_str_equal(format_names[request->format], "csv");

    if (!windows || (windowed && !windows->len))
        return windows;

    g_autoptr(bt_value) correlate = parameters_create();
    g_autoptr(bt_value) sink = parameters_create();
    parameters_set_string(sink, "format", format_names[request->format]);
    parameters_set_bool(sink, "header", !request->printed);
    parameters_set_integer(sink, "gc", request->gc);
    if (windowed)
        parameters_set_integers(sink, "windows", windows);
    request->printed = true;

    struct pipeline pipeline = {
        .group = group,
        .scope = csv ? PIPELINE_RUNTIME : PIPELINE_EVERYTHING,
        .windows = windowed ? windows : NULL,
        .correlate = csv ? NULL : correlate,
        .sink = "sink.pausetrace.timeline",
        .sink_parameters = sink,
        .report = warnings,
        .every_event = !csv,
    };
    return pipeline_run(&pipeline, error);
}

static bool run(struct request *request, char **operands, struct report *warnings, GError **error)
{
    g_auto(GStrv) inputs = inputs_or_newest(operands, error);
    g_autoptr(GPtrArray) groups = inputs ? groups_find((const char *const *)inputs, warnings, error) : NULL;

    if (!groups)
        return false;
    if (groups->len > 1)
        message("the inputs are of %u captures, hosts or boots, which are printed one after another",
                groups->len);
    for (guint i = 0; i < groups->len; i++)
        if (!print_group(groups->pdata[i], request, warnings, error))
            return false;
    if (request->printed)
        return true;
    if (request->gc == UNKNOWN)
        return FAIL(error, "--pid: the input has no pause of process %" PRId64, request->pid);
    return FAIL(error, "--gc: the input has no GC %" PRId64 "%s", request->gc,
                request->pid == UNKNOWN ? "" : " of that process");
}

int command_timeline(int argc, char **argv)
{
    struct request request = {.gc = UNKNOWN, .pid = UNKNOWN};
    const struct option_spec options[] = {
        {"format", 0, OPTION_CHOICE, &request.format, NULL, "csv gives the ranges alone", format_names},
        {"gc", 0, OPTION_COUNT, &request.gc, "N", "only during the pauses of that GC", NULL},
        {"pid", 0, OPTION_COUNT, &request.pid, "PID", "only during the pauses of that process", NULL},
        {0},
    };
    char **operands = options_parse(&(struct command_syntax){help, options, false}, argc, argv);
    struct report *warnings = report_create();
    g_autoptr(GError) error = NULL;
    bool ok = run(&request, operands, warnings, &error);

    if (ok)
        inputs_print_warnings(warnings);
    report_destroy(warnings);
    return ok ? EXIT_SUCCESS : message_failure(error, EXIT_FAILURE);
}
