#include "cli/record/recording.h"

#include <inttypes.h>
#include <sys/prctl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/os/cpus.h"
#include "cli/os/proc.h"
#include "converters/base/list.h"

#define CHECK_PERIOD_NS (250 * MILLISECOND_NS)

/* These wake other processes, so they are done only at every so many checks. */
#define CHECKS_PER_TRACER_CHECK 4
#define CHECKS_PER_SESSION_CHECK 20

/* How long a message waits for a reader of stderr, and after a signal the last lines for any reader. */
#define MESSAGE_LIMIT_NS (100 * MILLISECOND_NS)
#define PATIENCE_NS (2 * SECOND_NS)

/* Where LTTng keeps the buffers of user space. A container's is often only 64 MiB. */
#define SHARED_MEMORY "/dev/shm"

void recording_warn(struct recording *recording, const char *text)
{
    if (g_strv_contains((const char *const *)recording->warnings->pdata, text))
        return;
    message("%s", text);
    g_ptr_array_insert(recording->warnings, (int)recording->warnings->len - 1, g_strdup(text));
}

void recording_fail(struct recording *recording, const char *text)
{
    g_autofree char *warning = g_strconcat("the recording ended early: ", text, NULL);

    if (!recording->failed)
        recording_warn(recording, warning);
    recording->failed = true;
}

void recording_warn_of_silence(struct recording *recording)
{
    recording_warn(recording,
                   recording->settings->command
                       ? "no .NET runtime loaded the profiler, so there are no pauses; the command must run "
                         ".NET 6 or later, with diagnostics on and our environment"
                       : "no event came from the process: it did not pause while it was recorded");
}

static bool streams_to_relay(const struct recording *recording)
{
    return recording->mode == RECORDING_FILES && recording->settings->relay_url;
}

static bool create_folder(struct recording *recording, const char *output, GError **error)
{
    const struct settings *settings = recording->settings;
    g_autofree char *scratch = session_scratch_path(recording->session);

    if (streams_to_relay(recording) && !tracers_need_folder(settings->kernel))
        return !output || FAIL(error, "-o has nothing to hold: with --relay, only --kernel perf writes here");
    recording->folder = folder_create(recording->mode == RECORDING_SCRATCH ? scratch : output, error);
    return recording->folder != NULL;
}

static void warn_of_tracer(void *recording, const char *text)
{
    recording_warn(recording, text);
}

static int64_t buffer_limit_bytes(const struct settings *settings)
{
    return settings->buffer_bytes < 0 ? buffers_default_bytes(cpus_online(), cpus_possible())
                                      : settings->buffer_bytes;
}

static bool plan_buffers(const struct settings *settings, struct channel_plan *plan, GError **error)
{
    struct buffer_needs needs = {
        .limit_bytes = buffer_limit_bytes(settings),
        .cpus = cpus_possible(),
        .ranges = settings->ranges != RANGES_OFF,
        .kernel = plan->tracepoints != NULL,
        .thrifty = settings->buffer_bytes < 0 && !settings->per_range,
    };
    struct statvfs memory;

    if (!buffers_share(&needs, plan->rings, error))
        return false;
    if (statvfs(SHARED_MEMORY, &memory) || !memory.f_blocks)
        return true;

    int64_t free_bytes = (int64_t)(memory.f_bavail * memory.f_frsize);
    needs.limit_bytes = free_bytes / 4 * 3;
    if (buffers_total_bytes(plan->rings, needs.cpus) <= needs.limit_bytes)
        return true;
    if (!buffers_share(&needs, plan->rings, NULL))
        return FAIL(error, SHARED_MEMORY " is full, and LTTng keeps its buffers there");
    message(SHARED_MEMORY " has only %" PRId64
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
    pid_t parent = getpid();
    sigset_t orphaned;

    recording->guardian = child_fork(SIGUSR1);
    if (recording->guardian != 0)
        return;

    prctl(PR_SET_NAME, "pausetrace-end");
    sigemptyset(&orphaned);
    sigaddset(&orphaned, SIGUSR1);
    while (getppid() == parent)
        sigwaitinfo(&orphaned, NULL);
    session_end(recording->daemon, recording->session, NULL);
    if (recording->mode == RECORDING_SCRATCH) {
        g_autofree char *scratch = session_scratch_path(recording->session);
        tree_remove(scratch);
    }
    daemon_destroy(recording->daemon);
    _exit(EXIT_SUCCESS);
}

static bool start_tracers(struct recording *recording, GError **error)
{
    const struct settings *settings = recording->settings;
    struct channel_plan plan = {
        .overwrite = recording->mode == RECORDING_RINGS,
        .per_range = settings->per_range,
        .filter = recording->filter,
        .only_pid = recording->target.attachment.pid,
    };
    struct tracer_request request = {
        .daemon = recording->daemon,
        .plan = &plan,
        .capture = recording->mode == RECORDING_FILES && recording->folder ? recording->folder->path : NULL,
        .memory_bytes = buffer_limit_bytes(settings) / 2,
        .interrupts = settings->interrupts,
    };
    g_autofree char *output = NULL;
    g_autoptr(GError) too_few = NULL;

    if (!daemon_check_descriptors(recording->daemon, cpus_possible(), &too_few))
        recording_warn(recording, too_few->message);
    tracers_start(&recording->tracers, settings->kernel, streams_to_relay(recording), &request);
    if (!plan_buffers(settings, &plan, error))
        return false;
    if (!plan.overwrite)
        output = settings->relay_url ? g_strdup(settings->relay_url)
                                     : g_build_filename(recording->folder->path, LTTNG_FOLDER, NULL);
    start_guardian(recording);
    return session_start(recording->daemon, recording->session, output, &plan, error);
}

/* A reader that is behind already is not waited for again. */
static void send_message(void *context, const char *lines)
{
    struct line_queue *messages = context;
    bool behind = messages->backlog->len > 0;

    line_queue_put(messages, lines);
    if (!behind)
        line_queue_flush(messages, MESSAGE_LIMIT_NS);
}

bool recording_init(struct recording *recording, const struct settings *settings, enum recording_mode mode,
                    const char *output, GError **error)
{
    *recording = (struct recording){
        .settings = settings,
        .mode = mode,
        .tag = (uint32_t)g_random_int_range(1, INT32_MAX),
        .tracers = {.warn = warn_of_tracer, .context = recording},
        .warnings = g_ptr_array_new_with_free_func(g_free),
        .started_epoch_us = g_get_real_time(),
        .started_ns = clock_now_ns(),
    };
    g_ptr_array_add(recording->warnings, NULL);
    line_queue_init(&recording->messages, STDERR_FILENO);
    message_divert(send_message, &recording->messages);
    recording->session = session_name(recording->tag);
    if (!target_init(&recording->target, settings, recording->tag, error) ||
        !create_folder(recording, output, error))
        return false;
    recording->filter = make_filter(&recording->target);
    recording->daemon = daemon_create(error);
    if (!recording->daemon)
        return false;
    recording->quota_server = quota_server_create(daemon_run_folder(recording->daemon));
    session_clear_abandoned(recording->daemon);
    return start_tracers(recording, error);
}

bool recording_start_target(struct recording *recording, GError **error)
{
    int64_t duration_ns = recording->settings->duration_ns;

    if (!target_start(&recording->target, recording->daemon, recording->session, error))
        return false;
    recording->deadline_ns = duration_ns < 0 ? NEVER_NS : clock_now_ns() + duration_ns;
    recording->next_check_ns = clock_now_ns() + CHECK_PERIOD_NS;
    return true;
}

static void check_session(struct recording *recording)
{
    g_autoptr(GError) error = NULL;

    if (!session_check(recording->daemon, recording->session, &recording->lost_events, &error))
        recording_fail(recording, error->message);
}

static void check_disk(struct recording *recording)
{
    if (recording->mode != RECORDING_RINGS && recording->folder && folder_disk_is_full(recording->folder))
        recording_fail(recording, "the disk is full, or nearly");
}

static void check_tracers(struct recording *recording, int64_t now_ns)
{
    int64_t check = ++recording->checks;

    if (check % CHECKS_PER_TRACER_CHECK == 0)
        tracers_check(&recording->tracers);
    check_disk(recording);
    if (check % CHECKS_PER_SESSION_CHECK == 0)
        check_session(recording);
    line_queue_flush(&recording->messages, MESSAGE_LIMIT_NS);
    recording->next_check_ns = now_ns + CHECK_PERIOD_NS;
}

enum wake recording_wait(struct recording *recording, int fd, int64_t until_ns)
{
    struct target *target = &recording->target;
    struct pollfd watched[] = {{.fd = fd, .events = POLLIN}, {.fd = target->signal_fd, .events = POLLIN}};

    while (!target->ended && !target->interrupted && !recording->failed) {
        clock_poll(watched, G_N_ELEMENTS(watched),
                   MIN(MIN(until_ns, recording->deadline_ns), recording->next_check_ns));
        target_take_signals(target);

        int64_t now_ns = clock_now_ns();
        if (target->ended || target->interrupted || now_ns >= recording->deadline_ns)
            break;
        if (now_ns >= recording->next_check_ns)
            check_tracers(recording, now_ns);
        if (now_ns >= until_ns)
            return WAKE_TIME;
        if (watched[0].revents)
            return WAKE_READABLE;
    }
    return WAKE_END;
}

struct capture_manifest recording_manifest(const struct recording *recording)
{
    const struct settings *settings = recording->settings;

    return (struct capture_manifest){
        .recording = recording->session,
        .command = settings->command,
        .pid = settings->pid,
        .ranges = ranges_choices[settings->ranges],
        .per_range = settings->per_range,
        .range_cost = range_cost_choices[settings->range_cost],
        .unlimited_ranges = settings->unlimited_ranges,
        .joins = joins_choices[settings->joins],
        .types = settings->types == SWITCH_ON,
        .stacks = settings->stacks == SWITCH_ON,
        .allocations = settings->allocations,
        .kernel = recording->tracers.names,
        .relay = recording->mode == RECORDING_FILES ? settings->relay_url : NULL,
        .started_epoch_us = recording->started_epoch_us,
        .notes = {-1, -1, (GStrv)recording->warnings->pdata, recording->still_running},
    };
}

/* A daemon that does not answer keeps the session until the next recording clears it. */
static void end_session(struct recording *recording, GError **error)
{
    if (!recording->guardian)
        return;
    session_end(recording->daemon, recording->session, error);
    child_kill(&recording->guardian);
}

void recording_close_session(struct recording *recording)
{
    g_autoptr(GError) error = NULL;

    if (!recording->guardian)
        return;
    if (recording->mode != RECORDING_RINGS && !recording->failed)
        check_session(recording);
    end_session(recording, &error);
    recording->still_running = target_list_running(&recording->target);
    if (error)
        recording_fail(recording, error->message);
}

void recording_stop(struct recording *recording)
{
    recording_close_session(recording);
    tracers_stop(&recording->tracers);
    check_disk(recording);
    target_release(&recording->target);
}

void recording_abandon(struct recording *recording, const GError *error)
{
    message("%s", error->message);
    recording->failed = true;
    end_session(recording, NULL);
    tracers_finish(&recording->tracers);
    target_release(&recording->target);
    folder_discard(recording->folder);
}

void recording_drain(struct recording *recording, struct line_queue *queue)
{
    int64_t read_ns = clock_now_ns();

    while (queue->backlog->len && !(recording->target.signalled && clock_now_ns() > read_ns + PATIENCE_NS)) {
        if (line_queue_flush(queue, CHECK_PERIOD_NS))
            read_ns = clock_now_ns();
        target_take_signals(&recording->target);
    }
}

int recording_finish(struct recording *recording)
{
    struct target *target = &recording->target;

    tracers_finish(&recording->tracers);
    quota_server_destroy(recording->quota_server);
    daemon_destroy(recording->daemon);
    recording_drain(recording, &recording->messages);
    message_divert(NULL, NULL);
    line_queue_finish(&recording->messages);
    folder_destroy(recording->folder);
    g_ptr_array_unref(recording->warnings);
    list_clear(&recording->still_running);
    g_free(recording->session);
    g_free(recording->filter);

    bool ran_command = recording->settings->command && (target->child || target->ended);
    target_finish(target);
    if (ran_command || target->exit_status)
        return target->exit_status;
    return recording->failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
