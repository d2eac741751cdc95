/* pausetrace record */
#include <inttypes.h>

#include "cli/commands/commands.h"
#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/record/flight.h"
#include "cli/record/recording.h"

static const char help[] =
    "Records the GC pauses of a .NET program, and what ran on each CPU meanwhile.\n"
    "It writes a folder, called a capture, which 'pausetrace report' explains.\n\n"
    "Usage: pausetrace record [OPTION...] -- COMMAND...\n"
    "       pausetrace record [OPTION...] --pid PID\n\n"
    "Examples:\n"
    "  pausetrace record -- dotnet app.dll               a program and its children, until it ends\n"
    "  pausetrace record --pid 4013 --duration 30s       a running service, for 30 seconds\n"
    "  pausetrace record --pid 4013 --slower-than 50ms   only its long pauses, until Ctrl-C\n";

static bool write_manifest(const struct recording *recording, bool finished, GError **error)
{
    struct capture_manifest manifest = recording_manifest(recording);

    manifest.finished = finished;
    return !recording->folder || capture_write_manifest(recording->folder->path, &manifest, error);
}

static void close_capture(struct recording *recording)
{
    const struct folder *folder = recording->folder;
    g_autoptr(GError) error = NULL;
    g_autofree char *inside = g_build_filename(folder->path, ".", NULL);

    if (!recording->settings->relay_url && !recording->failed && !recording->heard_runtime)
        recording_warn_of_silence(recording);
    if (!write_manifest(recording, true, &error))
        recording_fail(recording, error->message);
    tree_make_private(inside);

    bool plain = g_regex_match_simple("^[\\w./+-]+$", folder->name, G_REGEX_RAW, 0);
    g_autofree char *word = plain ? g_strdup(folder->name) : g_shell_quote(folder->name);
    g_autofree char *size = g_format_size((guint64)tree_bytes(inside));
    message("recorded %s; to explain it: pausetrace report %s", size, word);
}

static void record_all(struct recording *recording)
{
    const struct settings *settings = recording->settings;

    /* The source and the kernel tracers may have changed as the target started. */
    if (recording->target.source != SOURCE_PROFILER)
        write_manifest(recording, false, NULL);
    if (!settings->command)
        message("recording process %" PRId64 "%s", settings->pid,
                settings->duration_ns < 0 ? "; Ctrl-C ends the recording" : "");
    recording_wait(recording, -1, NEVER_NS);
    recording_stop(recording);
    if (recording->lost_events)
        message("%s dropped %" PRId64 " events; a larger --buffer-size would keep them",
                recording->target.source == SOURCE_PROFILER ? "LTTng" : "the runtime",
                recording->lost_events);
    if (recording->folder)
        close_capture(recording);
    if (settings->relay_url && !recording->failed)
        message("sent %s to the relay", recording->name);
}

static int record(const struct settings *settings, const char *output)
{
    struct recording recording;
    g_autoptr(GError) error = NULL;

    if (recording_init(&recording, settings, RECORDING_FILES, output, &error) &&
        write_manifest(&recording, false, &error) && recording_start_target(&recording, &error))
        record_all(&recording);
    else
        recording_abandon(&recording, error);
    return recording_finish(&recording);
}

int command_record(int argc, char **argv)
{
    struct settings settings = SETTINGS_DEFAULT;
    struct flight_limits limits = FLIGHT_LIMITS_UNSET;
    const char *output = NULL;
    const struct option_spec options[] = {
        {"output", 'o', OPTION_STRING, &output, "DIR", "the new folder to write (pausetrace-DATE-TIME)",
         NULL},
        SETTINGS_OPTIONS(settings, tracers_usual_choices()),
        {"relay", 0, OPTION_KEYWORD, &settings.relay_url, "URL", "send to lttng-relayd at net://HOST", NULL},
        {"slower-than", 0, OPTION_DURATION, &limits.slower_than_ns, "TIME",
         "keep only longer pauses and stalls, in captures under DIR", NULL},
        {"before", 0, OPTION_DURATION, &limits.before_ns, "TIME", "also keep this long before each (2s)",
         NULL},
        {"max-captures", 0, OPTION_COUNT, &limits.max_captures, "N",
         "keep at most this many of those captures (20)", NULL},
        {"max-disk", 0, OPTION_SIZE, &limits.max_bytes, "SIZE", "let them take at most this much disk (1G)",
         NULL},
        METRICS_OPTIONS(limits.metrics),
        {0},
    };
    char **operands = options_parse(&(struct command_syntax){help, options, true}, argc, argv);
    g_autoptr(GError) error = NULL;

    if (!tracers_check_choice(settings.kernel, &error) || !settings_complete(&settings, operands, &error) ||
        !flight_complete(&limits, &settings, &error))
        return message_failure(error, EXIT_USAGE);
    settings_default_range_cost(&settings, limits.slower_than_ns < 0 ? RANGE_COST_ANY : RANGE_COST_LOW);
    return limits.slower_than_ns < 0 ? record(&settings, output) : flight_record(&settings, &limits, output);
}
