/* The runtime's events from our profiler, through an LTTng session. */
#include <inttypes.h>
#include <sys/prctl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/os/cpus.h"
#include "cli/os/proc.h"
#include "cli/record/lttng/chunks.h"
#include "cli/record/lttng/packets.h"
#include "cli/record/lttng/session.h"
#include "cli/record/lttng/trigger.h"
#include "cli/record/recording.h"
#include "cli/record/target/profiler_file.h"
#include "cli/record/target/quota_server.h"
#include "converters/base/list.h"

/* A pause that ends this close to a rotation waits for the next, which has the restart of its threads. */
#define RESTART_NS (20 * MILLISECOND_NS)

/* Pointers are owned. */
struct state {
    char *filter; /* Accepts the target's events. */
    struct daemon *daemon;
    struct quota_server *quota_server;
    struct trigger trigger;
    pid_t guardian; /* Ends the session if we are killed; 0 if there is no session. */
    GArray *chunks; /* struct chunk, in RECORDING_SCRATCH mode */
};

static struct state *state_of(const struct recording *recording)
{
    return recording->source_state;
}

static bool plan_buffers(const struct settings *settings, struct channel_plan *plan, GError **error)
{
    struct buffer_needs needs = {
        .limit_bytes = recording_buffer_bytes(settings),
        .cpus = cpus_possible(),
        .ranges = settings->ranges != RANGES_OFF,
        .kernel = plan->tracepoints != NULL,
        .thrifty = settings->buffer_bytes < 0 && !settings->per_range,
    };
    struct statvfs memory;

    if (!buffers_share(&needs, plan->rings, error))
        return false;
    if (statvfs(DAEMON_SHARED_MEMORY, &memory) || !memory.f_blocks)
        return true;

    int64_t free_bytes = (int64_t)(memory.f_bavail * memory.f_frsize);
    needs.limit_bytes = free_bytes / 4 * 3;
    if (buffers_total_bytes(plan->rings, needs.cpus) <= needs.limit_bytes)
        return true;
    if (!buffers_share(&needs, plan->rings, NULL))
        return FAIL(error, DAEMON_SHARED_MEMORY " is full, and LTTng keeps its buffers there");
    message(DAEMON_SHARED_MEMORY " has only %" PRId64
                                 " MiB free, so LTTng's buffers are smaller and may lose ranges",
            free_bytes >> 20);
    return true;
}

/* A process that started with the profiler may share its tag with others, in any pid namespace. */
static char *make_filter(const struct target *target)
{
    GString *filter = g_string_new(NULL);

    g_string_printf(filter, "(process >> 32) == %" PRIu32, target->tag);
    if (target->attachment.preloaded)
        g_string_append_printf(filter, " && $ctx.vpid == %d && $ctx.pid_ns == %" PRIu64,
                               proc_inner_pid(target->attachment.pid),
                               proc_pid_namespace(target->attachment.pid));
    return g_string_free(filter, FALSE);
}

/* Left running, the session would fill the disk, and keep an attached profiler in its process. */
static void start_guardian(struct recording *recording)
{
    struct state *state = state_of(recording);
    pid_t parent = getpid();
    sigset_t orphaned;

    state->guardian = child_fork(SIGUSR1);
    if (state->guardian != 0)
        return;

    prctl(PR_SET_NAME, "pausetrace-end");
    sigemptyset(&orphaned);
    sigaddset(&orphaned, SIGUSR1);
    while (getppid() == parent)
        sigwaitinfo(&orphaned, NULL);
    session_end(state->daemon, recording->name, NULL);
    if (recording->mode == RECORDING_SCRATCH) {
        g_autofree char *scratch = session_scratch_path(recording->name);
        tree_remove(scratch);
    }
    daemon_destroy(state->daemon);
    _exit(EXIT_SUCCESS);
}

static bool start_tracers(struct recording *recording, GError **error)
{
    const struct settings *settings = recording->settings;
    struct state *state = state_of(recording);
    struct channel_plan plan = {
        .overwrite = recording->mode == RECORDING_RINGS,
        .per_range = settings->per_range,
        .filter = state->filter,
        .only_pid = recording->target.attachment.pid,
    };
    struct tracer_request request = recording_tracer_request(recording);
    g_autofree char *profiler = profiler_file_find(settings);
    g_autofree char *output = NULL;
    g_autoptr(GError) too_few = NULL;

    if (!daemon_check_descriptors(state->daemon, cpus_possible(), &too_few))
        recording_warn(recording, too_few->message);
    recording->tracers.without =
        "Going on with counters, which show a wait for a CPU but not what ran there instead.";
    request.daemon = state->daemon;
    request.plan = &plan;
    request.profiler = profiler;
    request.tag = recording->target.tag;
    request.pid = recording->target.attachment.pid;
    tracers_start(&recording->tracers, settings->kernel, recording_streams_to_relay(recording), &request);
    if (!plan_buffers(settings, &plan, error))
        return false;
    if (!plan.overwrite)
        output = settings->relay_url ? g_strdup(settings->relay_url)
                                     : g_build_filename(recording->folder->path, CAPTURE_LTTNG_FOLDER, NULL);
    start_guardian(recording);
    return session_start(state->daemon, recording->name, output, &plan, error);
}

static enum source_outcome prepare(struct recording *recording, GError **error)
{
    struct state *state = recording->source_state = g_new0(struct state, 1);

    state->trigger = TRIGGER_NONE;
    state->filter = make_filter(&recording->target);
    state->daemon = daemon_create(error);
    if (!state->daemon)
        return SOURCE_UNAVAILABLE;
    state->quota_server = quota_server_create(daemon_run_folder(state->daemon));
    session_clear_abandoned(state->daemon);
    return start_tracers(recording, error) ? SOURCE_STARTED : SOURCE_FAILED;
}

static enum source_outcome start(struct recording *recording, GError **error)
{
    struct state *state = state_of(recording);
    struct target *target = &recording->target;

    if (recording->slower_than_ns >= 0 &&
        !trigger_init(&state->trigger, recording->name, state->filter, recording->slower_than_ns, error))
        return SOURCE_FAILED;
    recording->news_fd = state->trigger.fd;
    if (!target_start(target, error))
        return SOURCE_FAILED;
    return recording->settings->command || attachment_load(&target->attachment, recording->settings,
                                                           target->tag, state->daemon, recording->name, error)
               ? SOURCE_STARTED
               : SOURCE_UNAVAILABLE;
}

static void check(struct recording *recording)
{
    g_autoptr(GError) error = NULL;

    if (state_of(recording)->guardian &&
        !session_check(state_of(recording)->daemon, recording->name, &recording->lost_events, &error))
        recording_fail(recording, error->message);
}

/* A daemon that does not answer keeps the session until the next recording clears it. */
static bool close_session(struct recording *recording, GError **error)
{
    struct state *state = state_of(recording);

    trigger_finish(&state->trigger);
    recording->news_fd = -1;
    if (!state->guardian)
        return true;

    bool ended = session_end(state->daemon, recording->name, error);
    child_kill(&state->guardian);
    if (recording->mode == RECORDING_FILES && recording->folder)
        recording->heard_runtime = packets_have_events(recording->folder->path, PAUSES_CHANNEL);
    return ended;
}

static void destroy(struct recording *recording)
{
    struct state *state = state_of(recording);

    chunks_drop_before(&state->chunks, NEVER_NS);
    quota_server_destroy(state->quota_server);
    daemon_destroy(state->daemon);
    g_free(state->filter);
    g_free(state);
}

static bool take_news(struct recording *recording, int64_t *start_ns, GError **error)
{
    return trigger_take(&state_of(recording)->trigger, start_ns, error);
}

static bool rotate(struct recording *recording, GError **error)
{
    char *path = session_rotate(state_of(recording)->daemon, recording->name, error);

    if (path)
        chunks_add(&state_of(recording)->chunks, path);
    return path;
}

static bool snapshot(struct recording *recording, const char *folder, int64_t since_ns,
                     int64_t *whole_since_ns, GError **error)
{
    struct state *state = state_of(recording);

    *whole_since_ns = 0;
    if (recording->mode == RECORDING_SCRATCH)
        return rotate(recording, error) && chunks_copy(state->chunks, since_ns, folder, error);
    if (!session_snapshot(state->daemon, recording->name, folder, error))
        return false;
    *whole_since_ns = packets_whole_since(folder);
    return true;
}

static bool trim(struct recording *recording, const char *folder, int64_t since_ns)
{
    recording->heard_runtime |= packets_have_events(folder, PAUSES_CHANNEL);
    packets_drop_before(folder, since_ns);
    return packets_have_events(folder, PAUSES_CHANNEL);
}

static void relay(struct recording *recording)
{
    const char *url = recording->settings->relay_url;
    g_autoptr(GError) error = NULL;

    if (url && !session_snapshot(state_of(recording)->daemon, recording->name, url, &error))
        message("the relay did not get this capture: %s", error->message);
}

static void forget(struct recording *recording, int64_t before_ns)
{
    chunks_drop_before(&state_of(recording)->chunks, before_ns);
}

static bool advance(struct recording *recording, bool last, int64_t *whole_until_ns, GError **error)
{
    struct state *state = state_of(recording);
    g_autofree char *output = g_build_filename(recording->folder->path, CAPTURE_LTTNG_FOLDER, NULL);

    *whole_until_ns = clock_now_ns() - RESTART_NS;
    if (last)
        chunks_add_rest(&state->chunks, output);
    else if (!rotate(recording, error))
        return false;
    LIST_EACH(const struct chunk, chunk, state->chunks)
        recording->heard_runtime |= chunk->has_events;
    return true;
}

static int64_t quiet_until(struct recording *recording, int64_t after_ns)
{
    LIST_EACH(const struct chunk, chunk, state_of(recording)->chunks)
        if (chunk->has_events && chunk->end_ns > after_ns)
            return after_ns;
    return NEVER_NS;
}

static int64_t fit_since(struct recording *recording, int64_t bytes)
{
    return chunks_fit_since(state_of(recording)->chunks, bytes);
}

static bool gather(struct recording *recording, int64_t since_ns, GPtrArray *paths,
                   G_GNUC_UNUSED GError **error)
{
    LIST_EACH(const struct chunk, chunk, state_of(recording)->chunks)
        if (chunk->end_ns >= since_ns && (chunk->has_events || tracers_in_session(&recording->tracers)))
            g_ptr_array_add(paths, g_strdup(chunk->path));
    return true;
}

const struct event_source profiler_source = {
    .folder = CAPTURE_LTTNG_FOLDER,
    .prepare = prepare,
    .start = start,
    .check = check,
    .check_period_ns = 5 * SECOND_NS,
    .close = close_session,
    .destroy = destroy,
    .silence =
        "no .NET runtime loaded the profiler, so there are no pauses; the command must run .NET 6 or later, "
        "with diagnostics on, and must not clear the environment variables that pausetrace sets",
    .take_news = take_news,
    .snapshot = snapshot,
    .trim = trim,
    .relay = relay,
    .forget = forget,
    .advance = advance,
    .quiet_until = quiet_until,
    .fit_since = fit_since,
    .gather = gather,
};
