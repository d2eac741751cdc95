/* pausetrace watch */
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/os/proc.h"
#include "cli/record/live_pauses.h"
#include "converters/output/output.h"
#include "converters/output/prometheus.h"

/* LTTng takes about this long to finish a rotation, so they follow each other with no wait. */
#define PERIOD_NS (500 * MILLISECOND_NS)

static const char help[] =
    "Prints a line for each GC pause, about a second after it.\n\n"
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
    const char *metrics_name; /* Or NULL. */
    const char *label;

    struct recording recording;
    struct live_pauses live;
    struct prometheus *metrics; /* Owned, as is the next. */
    char *metrics_path;
    int metrics_folder_fd;
    int64_t lost_events; /* That the user has been told of. */
    struct line_queue lines;
};

static char *default_label(const struct settings *settings)
{
    if (settings->command)
        return g_path_get_basename(settings->command[0]);

    char *comm = proc_read((pid_t)settings->pid, "comm");
    return comm ? g_strchomp(comm) : g_strdup("unknown");
}

/* The folder is held open, so that the file is always replaced there, wherever its path leads later. */
static bool open_metrics(struct watch *watch, const struct settings *settings, GError **error)
{
    if (!watch->metrics_name)
        return true;

    g_autofree char *folder = g_path_get_dirname(watch->metrics_name);
    g_autofree char *name = g_path_get_basename(watch->metrics_name);
    g_autofree char *label = watch->label ? g_strdup(watch->label) : default_label(settings);
    watch->metrics_folder_fd = folder_open(folder, error);
    if (watch->metrics_folder_fd < 0)
        return false;
    watch->metrics_path = g_strdup_printf("/proc/self/fd/%d/%s", watch->metrics_folder_fd, name);
    watch->metrics = prometheus_create(label);
    if (prometheus_write(watch->metrics, 0, watch->metrics_path, error))
        return true;
    g_prefix_error(error, "%s: ", watch->metrics_name);
    return false;
}

static void queue_line(struct watch *watch, const struct report *report, const struct pause *pause)
{
    g_autofree char *line = output_line(report, pause, watch->format, STDOUT_FILENO);

    line_queue_put(&watch->lines, line);
    if (watch->lines.dropped)
        recording_warn(&watch->recording, "the reader of stdout is too far behind, so lines are left out");
}

static void show(struct watch *watch, const struct report *report)
{
    LIST_EACH(struct pause, pause, report->pauses)
        if (pause->duration_ns > watch->slower_than_ns || pause->unfinished)
            queue_line(watch, report, pause);
    if (!watch->metrics)
        return;
    LIST_EACH(struct report_process, process, report->processes)
        prometheus_add_process(watch->metrics, process);
    LIST_EACH(struct pause, pause, report->pauses)
        prometheus_add_pause(watch->metrics, report, pause);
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
    if (watch->metrics && !prometheus_write(watch->metrics, watch->lost_events, watch->metrics_path, &error))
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
    line_queue_flush(&watch->lines, PERIOD_NS / 2);
}

/* A reader that leaves, as `head` does, is no failure. */
static void finish_lines(struct watch *watch)
{
    struct line_queue *lines = &watch->lines;

    recording_drain(&watch->recording, lines);
    for (const char *end = lines->backlog->str; (end = strchr(end, '\n')); end++)
        lines->dropped++;
    if (lines->dropped)
        message("stdout was not read, and lacks %" PRId64 " of the pauses", lines->dropped);
    if (lines->failure && lines->failure != EPIPE) {
        g_autofree char *text = g_strconcat("cannot write to stdout: ", g_strerror(lines->failure), NULL);
        recording_fail(&watch->recording, text);
    }
    line_queue_finish(lines);
}

static void run(struct watch *watch)
{
    struct recording *recording = &watch->recording;
    int64_t due_ns = clock_now_ns() + PERIOD_NS;

    if (!recording->settings->command)
        message("watching process %" PRId64, recording->settings->pid);
    live_pauses_init(&watch->live, recording);
    line_queue_init(&watch->lines, STDOUT_FILENO);
    while (!watch->lines.failure && recording_wait(recording, -1, due_ns) != WAKE_END) {
        due_ns = clock_now_ns() + PERIOD_NS;
        take(watch, live_pauses_next);
        account(watch);
    }
    if (!recording->failed && !watch->lines.failure)
        take(watch, live_pauses_last);
    recording_stop(recording);
    account(watch);
    if (!recording->failed && !recording->heard_profiler)
        recording_warn_of_silence(recording);
    live_pauses_finish(&watch->live);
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
    prometheus_destroy(watch->metrics);
    g_free(watch->metrics_path);
    if (watch->metrics_folder_fd >= 0)
        close(watch->metrics_folder_fd);
    return recording_finish(&watch->recording);
}

int command_watch(int argc, char **argv)
{
    struct settings settings = SETTINGS_DEFAULT;
    struct watch watch = {.slower_than_ns = -1, .metrics_folder_fd = -1};
    const struct option_spec options[] = {
        {"format", 0, OPTION_CHOICE, &watch.format, NULL, "text, or JSON Lines", formats},
        {"slower-than", 0, OPTION_DURATION, &watch.slower_than_ns, "TIME",
         "print only longer pauses; the metrics count all", NULL},
        {"prometheus", 0, OPTION_STRING, &watch.metrics_name, "FILE",
         "keep a node_exporter text file up to date", NULL},
        {"label", 0, OPTION_STRING, &watch.label, "NAME", "the metrics' target label (the program's name)",
         NULL},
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
