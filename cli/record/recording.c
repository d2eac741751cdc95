#include "cli/record/recording.h"

#include <unistd.h>

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/os/cpus.h"
#include "cli/record/lttng/session.h"
#include "converters/base/list.h"

#define CHECK_PERIOD_NS (250 * MILLISECOND_NS)

/* This wakes other processes, so it is done only at every so many checks. */
#define CHECKS_PER_TRACER_CHECK 4

/* How long a message waits for a reader of stderr, and after a signal the last lines for any reader. */
#define MESSAGE_LIMIT_NS (100 * MILLISECOND_NS)
#define LAST_LINES_LIMIT_NS (2 * SECOND_NS)

static const struct event_source *const sources[] = {
    [SOURCE_PROFILER] = &profiler_source,
    [SOURCE_EVENTPIPE] = &eventpipe_source,
};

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
    recording_warn(recording, recording->settings->command
                                  ? recording->source->silence
                                  : "no event came from the process: it did not pause while it was recorded");
}

bool recording_streams_to_relay(const struct recording *recording)
{
    return recording->mode == RECORDING_FILES && recording->settings->relay_url;
}

static bool create_folder(struct recording *recording, const char *output, GError **error)
{
    const struct settings *settings = recording->settings;
    g_autofree char *scratch = session_scratch_path(recording->name);

    if (recording_streams_to_relay(recording) && !tracers_need_folder(settings->kernel))
        return !output || FAIL(error, "-o has nothing to hold: with --relay, only --kernel perf writes here");
    recording->folder = folder_create(recording->mode == RECORDING_SCRATCH ? scratch : output, error);
    return recording->folder != NULL;
}

static void warn_of_tracer(void *recording, const char *text)
{
    recording_warn(recording, text);
}

int64_t recording_buffer_bytes(const struct settings *settings)
{
    return settings->buffer_bytes < 0 ? buffers_default_bytes(cpus_online(), cpus_possible())
                                      : settings->buffer_bytes;
}

struct tracer_request recording_tracer_request(const struct recording *recording)
{
    const struct settings *settings = recording->settings;

    return (struct tracer_request){
        .capture = recording->mode == RECORDING_FILES && recording->folder ? recording->folder->path : NULL,
        .memory_bytes = recording_buffer_bytes(settings) / 2,
        .interrupts = settings->interrupts,
        .stays_on = recording->mode != RECORDING_FILES,
    };
}

static void remove_from_folder(const struct recording *recording, const char *name)
{
    g_autofree char *path =
        recording->folder && name ? g_build_filename(recording->folder->path, name, NULL) : NULL;

    if (path)
        tree_remove(path);
}

/* Removes the source that failed, its kernel tracers and all that they wrote, and prepares the next. */
static bool fall_back(struct recording *recording, GError **error)
{
    if (!target_fall_back(&recording->target, (*error)->message))
        return false;
    g_clear_error(error);
    recording->source->close(recording, NULL);
    tracers_finish(&recording->tracers);
    target_release(&recording->target);
    recording->source->destroy(recording);
    remove_from_folder(recording, recording->source->folder);
    for (const struct tracer *const *row = tracer_table; *row; row++)
        remove_from_folder(recording, (*row)->folder);
    g_ptr_array_remove_range(recording->warnings, 0, recording->warnings->len - 1);

    recording->source = sources[recording->target.source];
    return recording->source->prepare(recording, error) == SOURCE_STARTED;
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
        .slower_than_ns = -1,
        .news_fd = -1,
        .started_epoch_us = g_get_real_time(),
        .started_ns = clock_now_ns(),
    };
    g_ptr_array_add(recording->warnings, NULL);
    line_queue_init(&recording->messages, STDERR_FILENO);
    message_divert(send_message, &recording->messages);
    recording->name = session_name(recording->tag);
    if (!target_init(&recording->target, settings, recording->tag, error) ||
        !create_folder(recording, output, error))
        return false;
    recording->source = sources[recording->target.source];

    enum source_outcome outcome = recording->source->prepare(recording, error);
    return outcome == SOURCE_STARTED || (outcome == SOURCE_UNAVAILABLE && fall_back(recording, error));
}

bool recording_start_target(struct recording *recording, GError **error)
{
    int64_t duration_ns = recording->settings->duration_ns;
    enum source_outcome outcome = recording->source->start(recording, error);

    if (outcome == SOURCE_UNAVAILABLE && fall_back(recording, error))
        outcome = recording->source->start(recording, error);
    if (outcome != SOURCE_STARTED)
        return false;
    recording->deadline_ns = duration_ns < 0 ? NEVER_NS : clock_now_ns() + duration_ns;
    recording->next_check_ns = clock_now_ns() + CHECK_PERIOD_NS;
    return true;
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
    if (check % (recording->source->check_period_ns / CHECK_PERIOD_NS) == 0)
        recording->source->check(recording);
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
    bool profiled = recording->target.source == SOURCE_PROFILER;

    return (struct capture_manifest){
        .recording = recording->name,
        .command = settings->command,
        .pid = settings->pid,
        .by_eventpipe = !profiled,
        .ranges =
            ranges_choices[profiled || settings->ranges == RANGES_EVENTS ? settings->ranges : RANGES_OFF],
        .per_range = settings->per_range,
        .range_cost = range_cost_choices[settings->range_cost],
        .unlimited_ranges = settings->unlimited_ranges,
        .joins = joins_choices[settings->joins],
        .types = profiled && settings->types == SWITCH_ON,
        .stacks = profiled && settings->stacks == SWITCH_ON,
        .allocations = settings->allocations,
        .kernel = recording->tracers.names,
        .relay = recording->mode == RECORDING_FILES ? settings->relay_url : NULL,
        .started_epoch_us = recording->started_epoch_us,
        .notes = {-1, -1, (GStrv)recording->warnings->pdata, recording->still_running},
    };
}

void recording_close_session(struct recording *recording)
{
    g_autoptr(GError) error = NULL;

    if (recording->closed)
        return;
    recording->closed = true;
    if (recording->mode != RECORDING_RINGS && !recording->failed)
        recording->source->check(recording);
    recording->source->close(recording, &error);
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
    if (recording->source)
        recording->source->close(recording, NULL);
    tracers_finish(&recording->tracers);
    target_release(&recording->target);
    folder_discard(recording->folder);
}

void recording_drain(struct recording *recording, struct line_queue *queue)
{
    int64_t read_ns = clock_now_ns();

    while (queue->backlog->len &&
           !(recording->target.signalled && clock_now_ns() > read_ns + LAST_LINES_LIMIT_NS)) {
        if (line_queue_flush(queue, CHECK_PERIOD_NS))
            read_ns = clock_now_ns();
        target_take_signals(&recording->target);
    }
}

int recording_finish(struct recording *recording)
{
    struct target *target = &recording->target;

    tracers_finish(&recording->tracers);
    if (recording->source)
        recording->source->destroy(recording);
    recording_drain(recording, &recording->messages);
    message_divert(NULL, NULL);
    line_queue_finish(&recording->messages);
    folder_destroy(recording->folder);
    g_ptr_array_unref(recording->warnings);
    list_clear(&recording->still_running);
    g_free(recording->name);

    bool ran_command = recording->settings->command && (target->child || target->ended);
    target_finish(target);
    if (ran_command || target->exit_status)
        return target->exit_status;
    return recording->failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
