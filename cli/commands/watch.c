/* pausetrace watch */
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/record/live_pauses.h"
#include "cli/record/metrics_file.h"
#include "converters/output/output.h"

static const char help[] =
    "Prints a line for each GC pause, about a second after it. It does the same for each stall,\n"
    "which is an allocation that had to wait for a background GC.\n\n"
    "Usage: pausetrace watch [OPTION...] -- COMMAND...\n"
    "       pausetrace watch [OPTION...] --pid PID\n\n"
    "Examples:\n"
    "  pausetrace watch -- dotnet app.dll\n"
    "  pausetrace watch --pid 4013 --format json --slower-than 10ms\n"
    "  pausetrace watch --pid 4013 --prometheus /var/lib/prometheus/node-exporter/app.prom\n";

static const char *const formats[] = {[OUTPUT_TEXT] = "text", [OUTPUT_JSON] = "json", NULL};

struct watch {
    enum output_format format;
    int64_t slower_than_ns;
    bool stalls;
    struct metrics_options metrics_options;

    struct recording recording;
    struct live_pauses live;
    struct metrics_file *metrics; /* Owned, or NULL. */
    int64_t lost_events;          /* That the user has been told of. */
    struct line_queue lines;
    bool is_read; /* The reader has kept up during this batch. */
};

static bool open_metrics(struct watch *watch, const struct settings *settings, GError **error)
{
    if (watch->metrics_options.name)
        watch->metrics = metrics_file_create(&watch->metrics_options, settings, error);
    return watch->metrics || !watch->metrics_options.name;
}

/* Takes over the line. One batch may have more of them than the queue holds, for a reader that keeps up. */
static void queue_line(struct watch *watch, char *line)
{
    struct line_queue *lines = &watch->lines;

    if (lines->backlog->len + strlen(line) > LINE_QUEUE_LIMIT_BYTES && watch->is_read)
        watch->is_read = line_queue_flush(lines, LIVE_PAUSES_PERIOD_NS / 2) > LINE_QUEUE_LIMIT_BYTES / 2;
    line_queue_put(lines, line);
    g_free(line);
    if (lines->dropped)
        recording_warn(&watch->recording, "the reader of stdout is too far behind, so lines are left out");
}

/* A script that reads JSON may expect each line to be a pause, so it must ask for stalls. */
static void show_stall(struct watch *watch, const struct report *report, const struct stall *stall)
{
    if (stall->duration_ns > watch->slower_than_ns && (watch->stalls || watch->format == OUTPUT_TEXT))
        queue_line(watch, output_stall_line(report, stall, watch->format, STDOUT_FILENO));
}

/* In the order in which they began. */
static void show(struct watch *watch, const struct report *report)
{
    guint stalls = 0;

    watch->is_read = true;
    LIST_EACH(const struct pause, pause, report->pauses) {
        while (stalls < list_length(report->stalls) &&
               LIST_AT(report->stalls, struct stall, stalls)->start_ns < pause->start_ns)
            show_stall(watch, report, LIST_AT(report->stalls, struct stall, stalls++));
        if (pause->duration_ns > watch->slower_than_ns || pause->unfinished)
            queue_line(watch, output_line(report, pause, watch->format, STDOUT_FILENO));
    }
    while (stalls < list_length(report->stalls))
        show_stall(watch, report, LIST_AT(report->stalls, struct stall, stalls++));
    if (watch->metrics)
        metrics_file_add(watch->metrics, report);
}

static void account(struct watch *watch)
{
    struct recording *recording = &watch->recording;
    int64_t lost_events = recording->lost_events + tracers_lost_events(&recording->tracers);
    g_autoptr(GError) error = NULL;

    if (lost_events > watch->lost_events)
        message("the tracers dropped %" PRId64 " events, so pauses may be missing or partly unknown",
                lost_events - watch->lost_events);
    watch->lost_events = MAX(watch->lost_events, lost_events);
    if (watch->metrics && !metrics_file_write(watch->metrics, watch->lost_events, &error))
        recording_warn(recording, error->message);
}

static void take(struct watch *watch, struct report *(*next)(struct live_pauses *, GError **))
{
    g_autoptr(GError) error = NULL;
    struct report *report = next(&watch->live, &error);

    if (error)
        recording_fail(&watch->recording, error->message);
    if (report) {
        show(watch, report);
        report_destroy(report);
    }
    line_queue_flush(&watch->lines, LIVE_PAUSES_PERIOD_NS / 2);
}

/* A reader that leaves, as `head` does, is no failure. */
static void finish_lines(struct watch *watch)
{
    struct line_queue *lines = &watch->lines;

    recording_drain(&watch->recording, lines);
    for (const char *end = lines->backlog->str; (end = strchr(end, '\n')); end++)
        lines->dropped++;
    if (lines->dropped)
        message("stdout was not read fast enough, so %" PRId64 " of its lines were left out", lines->dropped);
    if (lines->failure && lines->failure != EPIPE) {
        g_autofree char *text = g_strconcat("cannot write to stdout: ", g_strerror(lines->failure), NULL);
        recording_fail(&watch->recording, text);
    }
    line_queue_finish(lines);
}

static void run(struct watch *watch)
{
    struct recording *recording = &watch->recording;
    int64_t due_ns = clock_now_ns() + LIVE_PAUSES_PERIOD_NS;

    if (!recording->settings->command)
        message("watching process %" PRId64, recording->settings->pid);
    live_pauses_init(&watch->live, recording);
    line_queue_init(&watch->lines, STDOUT_FILENO);
    while (!watch->lines.failure && recording_wait(recording, -1, due_ns) != WAKE_END) {
        due_ns = clock_now_ns() + LIVE_PAUSES_PERIOD_NS;
        take(watch, live_pauses_next);
        account(watch);
    }
    if (!recording->failed && !watch->lines.failure)
        take(watch, live_pauses_last);
    recording_stop(recording);
    account(watch);
    if (!recording->failed && !recording->heard_runtime)
        recording_warn_of_silence(recording);
    folder_discard(recording->folder);
    finish_lines(watch);
}

static int watch_target(struct watch *watch, const struct settings *settings)
{
    g_autoptr(GError) error = NULL;

    if (recording_init(&watch->recording, settings, RECORDING_SCRATCH, NULL, &error) &&
        open_metrics(watch, settings, &error) && recording_start_target(&watch->recording, &error))
        run(watch);
    else
        recording_abandon(&watch->recording, error);
    metrics_file_destroy(watch->metrics);
    return recording_finish(&watch->recording);
}

int command_watch(int argc, char **argv)
{
    struct settings settings = SETTINGS_DEFAULT;
    struct watch watch = {.slower_than_ns = -1};
    const struct option_spec options[] = {
        {"format", 0, OPTION_CHOICE, &watch.format, NULL, "text, or JSON Lines", formats},
        {"slower-than", 0, OPTION_DURATION, &watch.slower_than_ns, "TIME",
         "print only longer pauses and stalls; the metrics count all", NULL},
        {"stalls", 0, OPTION_FLAG, &watch.stalls, NULL,
         "print stalls in JSON too, as objects with the key stall", NULL},
        METRICS_OPTIONS(watch.metrics_options),
        SETTINGS_OPTIONS(settings, tracers_usual_choices()),
        {0},
    };
    char **operands = options_parse(&(struct command_syntax){help, options, true}, argc, argv);
    g_autoptr(GError) error = NULL;

    if (!tracers_check_choice(settings.kernel, &error) || !settings_complete(&settings, operands, &error))
        return message_failure(error, EXIT_USAGE);
    settings_default_range_cost(&settings, RANGE_COST_LOW);
    return watch_target(&watch, &settings);
}
