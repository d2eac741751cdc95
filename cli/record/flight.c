#include "cli/record/flight.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/read/analyse.h"
#include "cli/record/lttng/packets.h"
#include "cli/record/lttng/trigger.h"
#include "cli/record/recording.h"
#include "cli/record/retention.h"
#include "converters/output/output.h"

#define DEFAULT_BEFORE_NS (2 * SECOND_NS)
#define DEFAULT_MAX_CAPTURES 20
#define DEFAULT_MAX_BYTES (INT64_C(1) << 30)

/* The wait after a long pause, so that the restart is recorded and a burst of them shares a capture. */
#define LINGER_NS SECOND_NS

/* Events are kept from this much before the window: news comes late, and a reader needs the state before. */
#define LEAD_IN_NS (500 * MILLISECOND_NS)

/*
 * When every pause is long, the recorder rests this many times as long as it took to save the last
 * capture.
 */
#define REST_FACTOR 4

/* A tracer keeps what a pause of this length would need, if it has the room, and is trimmed this often. */
#define LONGEST_PAUSE_NS (60 * SECOND_NS)
#define TRIM_PERIOD_NS (5 * SECOND_NS)

/* A capture is built under this name, which no reader looks for. */
#define DRAFT_NAME ".draft"

struct flight {
    const struct flight_limits *limits; /* Borrowed. */
    struct recording recording;
    struct trigger trigger;
    struct retention retention;
    int64_t saved_until_ns; /* Long pauses that end by then are dealt with. */
    int64_t saved_count;
    int64_t drafted_ns; /* When the rings had last been copied. */
};

/* The span of the pauses that a capture is to report. */
struct window {
    int64_t start_ns;
    int64_t end_ns;
    int64_t longest_ns; /* UNKNOWN if there is nothing to save. */
};

bool flight_complete(struct flight_limits *limits, GError **error)
{
    if (limits->slower_than_ns < 0)
        return (limits->before_ns < 0 && limits->max_captures < 0 && limits->max_bytes < 0) ||
               FAIL(error, "--before, --max-captures and --max-disk need --slower-than");
    if (limits->max_captures == 0 || limits->max_bytes == 0)
        return FAIL(error, "--max-captures and --max-disk must be more than 0");
    if (limits->before_ns < 0)
        limits->before_ns = DEFAULT_BEFORE_NS;
    if (limits->max_captures < 0)
        limits->max_captures = DEFAULT_MAX_CAPTURES;
    if (limits->max_bytes < 0)
        limits->max_bytes = DEFAULT_MAX_BYTES;
    return true;
}

static int64_t end_of(const struct pause *pause)
{
    return pause->start_ns + pause->duration_ns;
}

/* A pause that is cut short counts only if the process died in it. Otherwise it will be heard of. */
static bool is_due(const struct flight *flight, const struct pause *pause)
{
    if (end_of(pause) <= flight->saved_until_ns)
        return false;
    if (pause->unfinished)
        return flight->recording.target.ended && !g_strcmp0(pause->reason, "gc");
    return pause->duration_ns > flight->limits->slower_than_ns;
}

static struct window find_window(const struct flight *flight, const struct report *report)
{
    struct window window = {INT64_MAX, 0, UNKNOWN};

    LIST_EACH(struct pause, pause, report->pauses) {
        if (is_due(flight, pause)) {
            window.start_ns = MIN(window.start_ns, pause->start_ns);
            window.end_ns = MAX(window.end_ns, end_of(pause));
            window.longest_ns = MAX(window.longest_ns, pause->duration_ns);
        }
    }

    /* No pause belongs to two captures, so that a report on all of them counts each once. */
    int64_t earliest_ns = MAX(window.start_ns - flight->limits->before_ns, flight->saved_until_ns);
    LIST_EACH(struct pause, pause, report->pauses)
        if (pause->start_ns >= earliest_ns)
            window.start_ns = MIN(window.start_ns, pause->start_ns);
    return window;
}

/* Copies both rings, from about `since_ns` on. */
static bool draft(struct flight *flight, const char *path, int64_t since_ns, GError **error)
{
    struct recording *recording = &flight->recording;
    g_autofree char *lttng = g_build_filename(path, LTTNG_FOLDER, NULL);
    g_autoptr(GError) kernel_error = NULL;

    if (folder_disk_is_full(recording->folder))
        return FAIL(error, "the disk is full, or nearly");
    if (g_mkdir_with_parents(lttng, S_IRWXU))
        return FAIL(error, "cannot write in %s: %s", recording->folder->name, g_strerror(errno));
    if (!session_snapshot(recording->daemon, recording->session, lttng, error))
        return false;
    if (!tracers_save(&recording->tracers, path, since_ns, NULL, &kernel_error))
        recording_warn(recording, kernel_error->message);
    flight->drafted_ns = clock_now_ns();
    recording->heard_profiler |= packets_have_events(lttng, PAUSES_CHANNEL);
    packets_drop_before(lttng, since_ns);
    return true;
}

static char *name_capture(struct flight *flight)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *time = g_date_time_format(now, "%Y%m%d-%H%M%S");

    return g_strdup_printf(CAPTURE_SAVED_PREFIX "%s-%" PRId64, time, ++flight->saved_count);
}

static void send_to_relay(struct recording *recording)
{
    const char *url = recording->settings->relay_url;
    g_autoptr(GError) error = NULL;

    if (url && !session_snapshot(recording->daemon, recording->session, url, &error))
        message("the relay did not get this capture: %s", error->message);
}

static bool keep(struct flight *flight, const char *draft_path, const struct window *window, GError **error)
{
    const struct folder *folder = flight->recording.folder;
    struct capture_manifest manifest = recording_manifest(&flight->recording);
    g_autofree char *name = name_capture(flight);
    g_autofree char *path = g_build_filename(folder->path, name, NULL);
    g_autoptr(GArray) running = target_list_running(&flight->recording.target);

    manifest.finished = true;
    manifest.notes.still_running = running;
    manifest.notes.window_start_ns = window->start_ns;
    manifest.notes.window_end_ns = window->end_ns;
    if (!capture_write_manifest(draft_path, &manifest, error))
        return false;
    tree_make_private(draft_path);
    if (rename(draft_path, path))
        return FAIL(error, "cannot write in %s: %s", folder->name, g_strerror(errno));
    if (!retention_add(&flight->retention, path, window->longest_ns))
        return FAIL(error, "--max-captures and --max-disk leave no room for it");
    message("saved %s/%s", folder->name, name);
    return true;
}

static void tell_verdict(const struct report *report, const struct pause *pause)
{
    g_autofree char *line = output_line(report, pause, OUTPUT_TEXT, STDERR_FILENO);

    message_lines(line);
}

static bool judge(struct flight *flight, const char *path, GError **error)
{
    struct report *report = analyse((const char *[]){path, NULL}, &(struct analyse_options){0}, error);
    if (!report)
        return false;

    struct window window = find_window(flight, report);
    bool kept = true;
    if (window.longest_ns != UNKNOWN) {
        LIST_EACH(struct pause, pause, report->pauses)
            if (is_due(flight, pause))
                tell_verdict(report, pause);
        flight->saved_until_ns = window.end_ns;
        kept = keep(flight, path, &window, error);
        send_to_relay(&flight->recording);
    }
    report_destroy(report);
    return kept;
}

/* Saves the long pauses that are not saved yet, if any, the first of which began about `start_ns`. */
static bool save(struct flight *flight, int64_t start_ns)
{
    g_autofree char *path = g_build_filename(flight->recording.folder->path, DRAFT_NAME, NULL);
    g_autoptr(GError) error = NULL;

    if (draft(flight, path, start_ns - flight->limits->before_ns - LEAD_IN_NS, &error) &&
        packets_have_events(path, PAUSES_CHANNEL))
        judge(flight, path, &error);
    if (error)
        message("could not save a capture: %s", error->message);
    tree_remove(path);
    return !error;
}

static void hear(struct flight *flight, int64_t *start_ns)
{
    g_autoptr(GError) error = NULL;

    if (!trigger_take(&flight->trigger, start_ns, &error))
        recording_fail(&flight->recording, error->message);
}

/* Returns when the recorder will have rested enough to save another. */
static int64_t save_heard(struct flight *flight, int64_t start_ns)
{
    bool is_new = start_ns > flight->drafted_ns;
    int64_t saved_count = flight->saved_count;
    int64_t began_ns = clock_now_ns();

    if (save(flight, start_ns) && is_new && flight->saved_count == saved_count)
        message("a long pause had left the ring before it was saved; a larger --buffer-size would keep it");
    return clock_now_ns() + (clock_now_ns() - began_ns) * REST_FACTOR;
}

static enum wake await_news(struct flight *flight, int64_t due_ns)
{
    struct recording *recording = &flight->recording;
    int64_t now_ns = clock_now_ns();

    tracers_forget(&recording->tracers, now_ns - flight->limits->before_ns - LONGEST_PAUSE_NS);
    return recording_wait(recording, flight->trigger.fd, MIN(due_ns, now_ns + TRIM_PERIOD_NS));
}

static void fly(struct flight *flight)
{
    int64_t start_ns = NEVER_NS;
    int64_t due_ns = NEVER_NS;
    int64_t rested_ns = 0;

    while (await_news(flight, due_ns) != WAKE_END) {
        int64_t now_ns = clock_now_ns();
        hear(flight, &start_ns);
        if (now_ns >= due_ns) {
            rested_ns = save_heard(flight, start_ns);
            start_ns = due_ns = NEVER_NS;
        } else if (start_ns != NEVER_NS && due_ns == NEVER_NS) {
            due_ns = MAX(now_ns + LINGER_NS, rested_ns);
        }
    }

    /* The last look also finds a pause whose news is still on its way, and one that the process died in. */
    hear(flight, &start_ns);
    if (!flight->recording.failed)
        save(flight, MIN(start_ns, clock_now_ns() - LINGER_NS));
}

static void run(struct flight *flight)
{
    struct recording *recording = &flight->recording;
    double limit_ms = (double)flight->limits->slower_than_ns / (double)MILLISECOND_NS;

    message("recording; pauses over %g ms will be saved in %s", limit_ms, recording->folder->name);
    fly(flight);
    trigger_finish(&flight->trigger);
    recording_stop(recording);
    if (flight->saved_count)
        message("kept %u of %" PRId64 " captures in %s", list_length(flight->retention.captures),
                flight->saved_count, recording->folder->name);
    else if (recording->heard_profiler)
        message("no pause over %g ms was saved", limit_ms);
    else if (!recording->failed)
        recording_warn_of_silence(recording);
}

int flight_record(const struct settings *settings, const struct flight_limits *limits, const char *output)
{
    struct flight flight = {.limits = limits,
                            .trigger = TRIGGER_NONE,
                            .retention = {limits->max_captures, limits->max_bytes, NULL}};
    struct recording *recording = &flight.recording;
    g_autoptr(GError) error = NULL;

    if (recording_init(recording, settings, RECORDING_RINGS, output, &error) &&
        trigger_init(&flight.trigger, recording->session, recording->filter, limits->slower_than_ns,
                     &error) &&
        recording_start_target(recording, &error))
        run(&flight);
    else
        recording_abandon(recording, error);
    trigger_finish(&flight.trigger);
    retention_finish(&flight.retention);
    return recording_finish(recording);
}
