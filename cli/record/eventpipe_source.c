/* The runtime's events from its own diagnostics socket. Nothing is loaded into the process. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/os/proc.h"
#include "cli/record/eventpipe/pump_client.h"
#include "cli/record/kernel/perf.h"
#include "cli/record/recording.h"

#define FILE_NAME "events.nettrace"

/* The process uses this only for what it cannot send in time, but it counts against a container's memory. */
#define BUFFER_BYTES (INT64_C(16) << 20)
#define RANGES_BUFFER_BYTES (INT64_C(64) << 20)
#define MOST_BUFFER_BYTES (INT64_C(1) << 30)

#define LEAST_MEMORY_BYTES (INT64_C(64) << 20)

/* A process ends its stream as it shuts down, which it is given this long to do. */
#define EXIT_LIMIT_NS (30 * SECOND_NS)

static struct pump_client *pump_of(const struct recording *recording)
{
    return recording->source_state;
}

/* The other kernel tracers need an LTTng session, or the profiler. */
static enum source_outcome prepare(struct recording *recording, G_GNUC_UNUSED GError **error)
{
    struct tracer_request request = recording_tracer_request(recording);
    bool traces = !g_str_equal(recording->settings->kernel, "none");

    recording->source_state = g_memdup2(&(struct pump_client){.fd = -1}, sizeof(struct pump_client));
    recording->tracers.without = "Going on without the scheduler, so a wait for a CPU cannot be ruled out.";
    tracers_start(&recording->tracers, traces ? perf_tracer.name : "none", false, &request);
    if (recording->tracers.running && request.stays_on && g_str_equal(recording->settings->kernel, "auto"))
        message("BPF needs the profiler, so perf runs: %s; --kernel none avoids that", perf_tracer.cost);
    if (recording->tracers.running && proc_pid_namespace(getpid()) != PROC_INITIAL_PID_NAMESPACE)
        recording_warn(recording, "pausetrace is not in the host's pid namespace, so it may not find the "
                                  "process's threads in the scheduler's trace; run it on the host");
    return SOURCE_STARTED;
}

static bool create_file(const struct recording *recording, int *fd, GError **error)
{
    g_autofree char *folder = g_build_filename(recording->folder->path, CAPTURE_EVENTPIPE_FOLDER, NULL);
    g_autofree char *path = g_build_filename(folder, FILE_NAME, NULL);

    *fd = mkdir(folder, S_IRWXU) ? -1 : open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    return *fd >= 0 || FAIL(error, "cannot write in %s: %s", recording->folder->name, g_strerror(errno));
}

static bool create_news_pipe(struct recording *recording, int *fd, GError **error)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK))
        return FAIL(error, "cannot make a pipe: %s", g_strerror(errno));
    recording->news_fd = ends[0];
    *fd = ends[1];
    return true;
}

static struct pump_plan plan_pump(const struct recording *recording)
{
    const struct settings *settings = recording->settings;
    bool ranges = settings->ranges == RANGES_EVENTS;

    return (struct pump_plan){
        .is_command = settings->command != NULL,
        .ranges = ranges,
        .unlimited_ranges = settings->unlimited_ranges,
        .joins = settings->joins,
        .buffer_bytes = settings->buffer_bytes >= 0 ? MIN(settings->buffer_bytes, MOST_BUFFER_BYTES)
                        : ranges                    ? RANGES_BUFFER_BYTES
                                                    : BUFFER_BYTES,
        .journal = {.file_fd = -1,
                    .memory_bytes = MAX(settings->buffer_bytes, LEAST_MEMORY_BYTES),
                    .news_fd = -1,
                    .slower_than_ns = recording->slower_than_ns},
        .scratch = recording->mode == RECORDING_SCRATCH ? recording->folder->name : NULL,
    };
}

static enum source_outcome start(struct recording *recording, GError **error)
{
    struct target *target = &recording->target;
    struct pump_plan plan = plan_pump(recording);
    bool started =
        (recording->mode != RECORDING_FILES || create_file(recording, &plan.journal.file_fd, error)) &&
        (recording->slower_than_ns < 0 || create_news_pipe(recording, &plan.journal.news_fd, error)) &&
        target_start(target, error);

    plan.pid = plan.is_command ? target->child : target->attachment.pid;
    started = started && pump_client_init(pump_of(recording), &plan, error);
    if (plan.journal.file_fd >= 0)
        close(plan.journal.file_fd);
    if (plan.journal.news_fd >= 0)
        close(plan.journal.news_fd);
    return started ? SOURCE_STARTED : SOURCE_FAILED;
}

static void apply_status(struct recording *recording, const struct pump_status *status)
{
    bool outlived = status->ended_ns && clock_now_ns() > status->ended_ns + EXIT_LIMIT_NS &&
                    !recording->target.ended && !recording->closed;

    recording->lost_events = status->lost_events;
    recording->heard_runtime = status->pauses > 0;
    if (status->foreign_clock)
        recording_warn(recording, "the runtime's clock is not this host's, so the scheduler's trace and the "
                                  "cgroup's counters cannot be matched with its pauses");
    if (status->ranges_spent)
        recording_warn(recording,
                       "ranges are off from here on, as the runtime has leaked up to 16 MiB for them; "
                       "--unlimited-ranges would go on");
    if (*status->failure)
        recording_fail(recording, status->failure);
    else if (outlived && recording->settings->command)
        recording_warn(recording,
                       "the command's first .NET process has ended, and EventPipe records no other");
    else if (outlived)
        recording_fail(recording, "the process no longer sends events");
}

/* A pump that is gone ends the recording, whatever it was asked. */
static bool ask(struct recording *recording, enum pump_verb verb, int64_t number, const char *path,
                GError **error)
{
    g_autoptr(GError) failure = NULL;

    if (pump_client_ask(pump_of(recording), verb, number, path, &failure)) {
        apply_status(recording, &pump_of(recording)->status);
        return true;
    }
    recording_fail(recording, failure->message);
    g_propagate_error(error, g_steal_pointer(&failure));
    return false;
}

static void check(struct recording *recording)
{
    ask(recording, PUMP_TELL, 0, NULL, NULL);
}

static void drain(struct recording *recording)
{
    if (pump_of(recording)->child)
        ask(recording, PUMP_STOP, 0, NULL, NULL);
}

static bool close_session(struct recording *recording, G_GNUC_UNUSED GError **error)
{
    drain(recording);
    return true;
}

static void destroy(struct recording *recording)
{
    pump_client_finish(pump_of(recording));
    if (recording->news_fd >= 0)
        close(recording->news_fd);
    g_free(recording->source_state);
}

static bool take_news(struct recording *recording, int64_t *start_ns, GError **error)
{
    int64_t heard_ns;
    ssize_t count;

    while ((count = read(recording->news_fd, &heard_ns, sizeof heard_ns)) == sizeof heard_ns)
        *start_ns = MIN(*start_ns, heard_ns);
    return count != 0 || ask(recording, PUMP_TELL, 0, NULL, error);
}

static bool save(struct recording *recording, const char *path, int64_t since_ns, GError **error)
{
    const struct pump_status *status = &pump_of(recording)->status;

    return ask(recording, PUMP_SAVE, since_ns, path, error) &&
           (!status->answer || FAIL(error, "cannot write the events: %s", g_strerror((int)status->answer)));
}

static bool snapshot(struct recording *recording, const char *folder, int64_t since_ns,
                     int64_t *whole_since_ns, GError **error)
{
    g_autofree char *path = g_build_filename(folder, FILE_NAME, NULL);
    bool saved = save(recording, path, since_ns, error);

    *whole_since_ns = pump_of(recording)->status.whole_since_ns;
    return saved;
}

static int64_t quiet_until(struct recording *recording, int64_t after_ns)
{
    return ask(recording, PUMP_FIND, after_ns, NULL, NULL) ? pump_of(recording)->status.answer : NEVER_NS;
}

static bool trim(struct recording *recording, G_GNUC_UNUSED const char *folder, int64_t since_ns)
{
    return quiet_until(recording, since_ns) != NEVER_NS;
}

static void forget(struct recording *recording, int64_t before_ns)
{
    ask(recording, PUMP_FORGET, before_ns, NULL, NULL);
}

static bool advance(struct recording *recording, G_GNUC_UNUSED bool last, int64_t *whole_until_ns,
                    GError **error)
{
    bool told = ask(recording, PUMP_TELL, 0, NULL, error);

    *whole_until_ns = pump_of(recording)->status.complete_ns;
    return told;
}

static int64_t fit_since(struct recording *recording, int64_t bytes)
{
    return ask(recording, PUMP_FIT, bytes, NULL, NULL) ? pump_of(recording)->status.answer : 0;
}

static bool gather(struct recording *recording, int64_t since_ns, GPtrArray *paths, GError **error)
{
    char *path = g_build_filename(recording->folder->path, FILE_NAME, NULL);

    g_ptr_array_add(paths, path);
    return save(recording, path, since_ns, error);
}

const struct event_source eventpipe_source = {
    .folder = CAPTURE_EVENTPIPE_FOLDER,
    .prepare = prepare,
    .start = start,
    .check = check,
    .check_period_ns = SECOND_NS,
    .drain = drain,
    .close = close_session,
    .destroy = destroy,
    .silence =
        "no pause came over EventPipe; the command must run .NET 6 or later with diagnostics on, and a "
        "NativeAOT program needs EventSourceSupport",
    .take_news = take_news,
    .snapshot = snapshot,
    .trim = trim,
    .forget = forget,
    .advance = advance,
    .quiet_until = quiet_until,
    .fit_since = fit_since,
    .gather = gather,
};
