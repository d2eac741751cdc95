/* pausetrace report */
#include <inttypes.h>

#include "cli/commands/commands.h"
#include "cli/message.h"
#include "cli/options.h"
#include "cli/read/analyse.h"
#include "cli/read/inputs.h"
#include "converters/output/output.h"

static const char help[] =
    "Says where each GC pause's time went, and why.\n\n"
    "Usage: pausetrace report [OPTION...] [INPUT...]\n\n"
    "An INPUT is a capture, a folder of captures or CTF traces, a .nettrace file, a perf.data file ('-' for\n"
    "stdin), or a zip or tar archive of any of them. With none, the newest capture in the current folder is "
    "read.\n\n"
    "Examples:\n"
    "  pausetrace report                              a summary, and the slowest pauses\n"
    "  pausetrace report --gc 7 cap                   one GC in full\n"
    "  pausetrace report -o gc.html                   a page to attach to a ticket\n"
    "  pausetrace report --baseline before after      what changed between two runs\n"
    "  pausetrace report --fail-over 50ms             exit with 3 if a pause took longer\n";

struct request {
    struct output_options output;
    struct pause_filter filter;
    const char *path;
    const char *baseline;
    int64_t fail_over_ns;
    enum evidence evidence;
};

static bool check_choice(const struct report *report, const struct pause_filter *filter, GError **error)
{
    bool has_pid = filter->pid == UNKNOWN;
    bool has_gc = filter->gc == UNKNOWN;

    LIST_EACH(const struct report_process, process, report->processes)
        has_pid |= process->pid == filter->pid || process->host_pid == filter->pid;
    LIST_EACH(const struct pause, pause, report->pauses)
        has_gc |= pause_find_gc(pause, filter->gc) != NULL;
    if (!has_pid)
        return FAIL(error, "--pid: the input has no .NET process %" PRId64, filter->pid);
    return has_gc || FAIL(error, "--gc: the input has no GC %" PRId64, filter->gc);
}

static int check_limit(const struct report *report, const struct request *request)
{
    struct pause_filter over = PAUSE_FILTER_ALL;
    int64_t count = 0;
    int64_t longest_ns = 0;

    over.pid = request->filter.pid;
    over.gc = request->filter.gc;
    over.slower_than_ns = request->fail_over_ns;
    LIST_EACH(const struct pause, pause, report->pauses) {
        if (request->fail_over_ns != UNKNOWN && pause_filter_accepts(&over, pause)) {
            count++;
            longest_ns = MAX(longest_ns, pause->duration_ns);
        }
    }
    if (count)
        message("%" PRId64 " pause%s took longer than %g ms; the longest took %.3f ms", count,
                count == 1 ? "" : "s", (double)request->fail_over_ns / 1e6, (double)longest_ns / 1e6);
    return count ? EXIT_OVER_LIMIT : EXIT_SUCCESS;
}

/* Returns the exit status, or -1 with the error set. */
static int write_report(struct report *report, struct report *baseline, struct request *request,
                        GError **error)
{
    if (!check_choice(report, &request->filter, error))
        return -1;
    /* A gate must not pass because nothing was recorded. */
    if (request->fail_over_ns != UNKNOWN && !report->processes) {
        (void)FAIL(error, "--fail-over: the input shows no .NET process, so its pauses are unknown");
        return -1;
    }

    int status = check_limit(report, request);
    report_filter(report, &request->filter);
    if (baseline) {
        struct pause_filter filter = PAUSE_FILTER_ALL;
        filter.slower_than_ns = request->filter.slower_than_ns;
        report_filter(baseline, &filter);
    }
    request->output.gc = request->filter.gc;
    request->output.slower_than_ns = request->filter.slower_than_ns;
    request->output.baseline = baseline;
    if (request->output.format == OUTPUT_CSV || request->output.format == OUTPUT_PERFETTO ||
        request->output.format == OUTPUT_FOLDED)
        inputs_print_warnings(report);
    return output_write(report, &request->output, request->path, error) ? status : -1;
}

static int run(struct request *request, char **operands, GError **error)
{
    g_auto(GStrv) inputs = inputs_or_newest(operands, error);
    if (!inputs)
        return -1;

    struct analyse_options options = {.evidence = request->evidence, .progress = true};
    struct report *baseline = NULL;
    if (request->baseline &&
        !(baseline = analyse((const char *[]){request->baseline, NULL}, &options, error)))
        return -1;

    options.detail_count = request->filter.gc == UNKNOWN ? output_detail_count(&request->output) : 0;
    options.detail_gc = request->filter.gc;

    struct report *report = analyse((const char *const *)inputs, &options, error);
    int status = report ? write_report(report, baseline, request, error) : -1;
    report_destroy(report);
    report_destroy(baseline);
    return status;
}

static enum output_format format_for(const char *path)
{
    g_autofree char *name = g_ascii_strdown(path ? path : "", -1);

    if (g_str_has_suffix(name, ".html") || g_str_has_suffix(name, ".htm"))
        return OUTPUT_HTML;
    if (g_str_has_suffix(name, ".json"))
        return OUTPUT_JSON;
    return g_str_has_suffix(name, ".csv") ? OUTPUT_CSV : OUTPUT_TEXT;
}

int command_report(int argc, char **argv)
{
    struct request request = {
        .output = {.gc = UNKNOWN, .top = UNKNOWN},
        .filter = PAUSE_FILTER_ALL,
        .fail_over_ns = UNKNOWN,
    };
    int evidence = -1;
    int format = -1;
    const struct option_spec options[] = {
        {"format", 0, OPTION_CHOICE, &format, NULL,
         "how to write it; by default text, or as FILE's ending says", output_format_names},
        {"output", 'o', OPTION_STRING, &request.path, "FILE", "write to FILE, not to stdout", NULL},
        {"gc", 0, OPTION_COUNT, &request.filter.gc, "N", "explain that GC in full", NULL},
        {"pid", 0, OPTION_COUNT, &request.filter.pid, "PID", "only that process", NULL},
        {"slower-than", 0, OPTION_DURATION, &request.filter.slower_than_ns, "TIME", "only longer pauses",
         NULL},
        {"top", 0, OPTION_COUNT, &request.output.top, "N", "list only the N slowest pauses", NULL},
        {"baseline", 0, OPTION_STRING, &request.baseline, "INPUT", "show what changed since that run", NULL},
        {"fail-over", 0, OPTION_DURATION, &request.fail_over_ns, "TIME", "exit with 3 if a pause took longer",
         NULL},
        {"evidence", 0, OPTION_CHOICE, &evidence, NULL, "ignore better evidence, to check this kind",
         evidence_names + EVIDENCE_COUNTERS},
        {0},
    };
    char **operands = options_parse(&(struct command_syntax){help, options, false}, argc, argv);
    g_autoptr(GError) error = NULL;

    if (evidence >= 0)
        request.evidence = (enum evidence)(EVIDENCE_COUNTERS + evidence);
    request.output.format = format >= 0 ? (enum output_format)format : format_for(request.path);
    if (!g_strcmp0(request.path, "-"))
        request.path = NULL;

    int status = run(&request, operands, &error);
    return status < 0 ? message_failure(error, EXIT_FAILURE) : status;
}
