#include "cli/record/flight.h"

#include <inttypes.h>

#include "cli/message.h"
#include "cli/record/flight_captures.h"
#include "cli/record/live_pauses.h"

#define DEFAULT_BEFORE_NS (2 * SECOND_NS)
#define DEFAULT_MAX_CAPTURES 20
#define DEFAULT_MAX_BYTES (INT64_C(1) << 30)

/*
 * The rings may last only moments, so they are copied as soon as the threads have restarted after a long
 * pause. That draft is then held for a while, and gives way to any later one that still has the pause: so a
 * slow restart is recorded too, and a burst of long pauses shares a capture.
 */
#define RESTART_NS (10 * MILLISECOND_NS)
#define LINGER_NS SECOND_NS

/* Each takes as much disk as the rings do memory. */
#define MOST_WAITING_DRAFTS 3

/* When every pause is long, the recorder rests this many times as long as it works, after this much work. */
#define REST_FACTOR 4
#define FREE_WORK_NS (4 * SECOND_NS)

/* A tracer keeps what a pause of this length would need, if it has the room, and is trimmed this often. */
#define LONGEST_PAUSE_NS (60 * SECOND_NS)
#define TRIM_PERIOD_NS (5 * SECOND_NS)

/* How often it listens for news during an analysis. */
#define LISTEN_PERIOD_NS (5 * MILLISECOND_NS)

struct flight {
    struct recording recording;
    struct captures captures;
    int64_t news_ns;  /* About when the first long pause began that is in no draft yet, or NEVER_NS, */
    int64_t heard_ns; /* and when it was heard of. */
    struct draft held;
    GArray *waiting;    /* Owned struct draft: those that are to be judged at once, the oldest first. */
    int64_t judge_ns;   /* When the held draft's time is up. */
    int64_t drafted_ns; /* When the rings had last been copied. */
    int64_t rested_ns;
    int64_t next_listen_ns;

    /* Metrics need every pause. With them the source's trace is read as in `watch`, and is in no ring. */
    struct metrics_file *metrics; /* Owned, or NULL, as is the next. */
    struct folder *own_folder;
    struct live_pauses live;
    int64_t next_count_ns;
};

bool flight_complete(struct flight_limits *limits, const struct settings *settings, GError **error)
{
    if (limits->slower_than_ns < 0 && limits->metrics.name)
        return FAIL(error, "--prometheus needs --slower-than; for metrics alone, use 'pausetrace watch'");
    if (limits->metrics.name && settings->relay_url)
        return FAIL(error, "give --prometheus or --relay, not both");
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

static void take_news(struct flight *flight)
{
    g_autoptr(GError) error = NULL;

    if (flight->news_ns == NEVER_NS)
        flight->heard_ns = clock_now_ns();
    if (!flight->recording.source->take_news(&flight->recording, &flight->news_ns, &error))
        recording_fail(&flight->recording, error->message);
}

static int64_t next_draft_ns(const struct flight *flight)
{
    int64_t due_ns = flight->news_ns == NEVER_NS ? NEVER_NS : flight->heard_ns + RESTART_NS;

    if (flight->held.path)
        due_ns = MIN(due_ns, flight->judge_ns);
    return MAX(due_ns, flight->rested_ns);
}

/* News of a pause that began before the last draft may be of one that is saved already. */
static bool expects_pause(const struct flight *flight)
{
    return flight->news_ns != NEVER_NS && flight->news_ns > flight->drafted_ns;
}

/* Holds a new draft. The one held before is to be judged if it has what the new one lacks. */
static void take_draft(struct flight *flight, bool expected)
{
    struct draft earlier = flight->held;
    struct draft later;
    int64_t news_ns = flight->news_ns;
    bool has_news = news_ns != NEVER_NS;
    bool drafted =
        captures_draft(&flight->captures, MIN(news_ns, earlier.path ? earlier.start_ns : NEVER_NS), &later);

    flight->news_ns = NEVER_NS;
    flight->drafted_ns = clock_now_ns();
    later.expected = expected;
    if (drafted && earlier.path && draft_covers(&later, &earlier)) {
        later.expected |= earlier.expected;
        draft_discard(&earlier);
    } else if (has_news) {
        later.start_ns = news_ns;
        flight->judge_ns = flight->drafted_ns + LINGER_NS;
    } else {
        draft_discard(&later);
    }
    flight->held = later;
    if (earlier.path)
        *LIST_ADD(flight->waiting, struct draft) = earlier;
}

/* An analysis can take longer than the rings last. */
static bool listen_meanwhile(void *context)
{
    struct flight *flight = context;
    int64_t now_ns = clock_now_ns();

    if (now_ns < flight->next_listen_ns || list_length(flight->waiting) >= MOST_WAITING_DRAFTS ||
        flight->recording.failed)
        return true;
    flight->next_listen_ns = now_ns + LISTEN_PERIOD_NS;
    take_news(flight);
    if (flight->news_ns != NEVER_NS && now_ns >= next_draft_ns(flight))
        take_draft(flight, expects_pause(flight));
    return true;
}

static void judge_oldest(struct flight *flight)
{
    struct draft draft = *LIST_AT(flight->waiting, struct draft, 0);

    g_array_remove_index(flight->waiting, 0);
    captures_judge(&flight->captures, &draft,
                   &(struct analyse_options){.go_on = listen_meanwhile, .context = flight});
}

static void release_held(struct flight *flight)
{
    if (flight->held.path)
        *LIST_ADD(flight->waiting, struct draft) = flight->held;
    flight->held = (struct draft){0};
}

static int64_t next_work_ns(const struct flight *flight)
{
    return list_length(flight->waiting) ? flight->rested_ns : next_draft_ns(flight);
}

static void work(struct flight *flight)
{
    int64_t began_ns = clock_now_ns();

    if (began_ns >= next_draft_ns(flight) && list_length(flight->waiting) < MOST_WAITING_DRAFTS) {
        take_draft(flight, expects_pause(flight));
        if (began_ns >= flight->judge_ns)
            release_held(flight);
    }
    if (list_length(flight->waiting))
        judge_oldest(flight);
    flight->rested_ns = MAX(flight->rested_ns, began_ns - FREE_WORK_NS * REST_FACTOR) +
                        (clock_now_ns() - began_ns) * (REST_FACTOR + 1);
}

static void count_pauses(struct flight *flight, struct report *(*next)(struct live_pauses *, GError **))
{
    struct recording *recording = &flight->recording;
    g_autoptr(GError) error = NULL;

    flight->next_count_ns = clock_now_ns() + LIVE_PAUSES_PERIOD_NS;
    flight->live.kept_since_ns = MIN(flight->news_ns, flight->held.path ? flight->held.start_ns : NEVER_NS);

    struct report *report = next(&flight->live, &error);
    if (report)
        metrics_file_add(flight->metrics, report);
    report_destroy(report);
    if (error)
        recording_fail(recording, error->message);
    else if (!metrics_file_write(flight->metrics,
                                 recording->lost_events + tracers_lost_events(&recording->tracers), &error))
        recording_warn(recording, error->message);
}

static enum wake await_news(struct flight *flight)
{
    struct recording *recording = &flight->recording;
    int64_t now_ns = clock_now_ns();
    int64_t due_ns = MIN(next_work_ns(flight), flight->next_count_ns);
    int64_t needed_ns = now_ns - flight->captures.rule.before_ns - LONGEST_PAUSE_NS;

    tracers_forget(&recording->tracers, needed_ns);
    if (!flight->metrics)
        recording->source->forget(recording, needed_ns);
    return recording_wait(recording, recording->news_fd, MIN(due_ns, now_ns + TRIM_PERIOD_NS));
}

/* The last look also finds a pause whose news is still on its way, and one that the process died in. */
static void save_the_rest(struct flight *flight)
{
    if (flight->recording.source->drain)
        flight->recording.source->drain(&flight->recording);
    take_news(flight);
    flight->rested_ns = NEVER_NS;
    if (!flight->recording.failed) {
        bool expected = expects_pause(flight);
        flight->news_ns = MIN(flight->news_ns, clock_now_ns() - LINGER_NS);
        take_draft(flight, expected);
    }
    release_held(flight);
    while (list_length(flight->waiting))
        judge_oldest(flight);
    list_clear(&flight->waiting);
    if (flight->metrics && !flight->recording.failed)
        count_pauses(flight, live_pauses_last);
}

static void save_long_pauses(struct flight *flight)
{
    while (await_news(flight) != WAKE_END) {
        take_news(flight);
        if (clock_now_ns() >= next_work_ns(flight))
            work(flight);
        if (clock_now_ns() >= flight->next_count_ns && next_work_ns(flight) > clock_now_ns() + RESTART_NS)
            count_pauses(flight, live_pauses_next);
    }
    save_the_rest(flight);
}

static void run(struct flight *flight)
{
    struct recording *recording = &flight->recording;
    const struct captures *captures = &flight->captures;
    double limit_ms = (double)captures->rule.slower_than_ns / (double)MILLISECOND_NS;

    message("recording; pauses over %g ms will be saved in %s", limit_ms, captures->folder->name);
    save_long_pauses(flight);
    recording_stop(recording);
    if (captures->saved_count)
        message("kept %u of %" PRId64 " captures in %s", list_length(captures->retention.captures),
                captures->saved_count, captures->folder->name);
    else if (recording->heard_runtime)
        message("no pause over %g ms was saved", limit_ms);
    else if (!recording->failed)
        recording_warn_of_silence(recording);
}

static bool start_tracing(struct flight *flight, const struct settings *settings,
                          const struct flight_limits *limits, const char *output, GError **error)
{
    struct recording *recording = &flight->recording;
    bool counts = limits->metrics.name != NULL;

    if (!recording_init(recording, settings, counts ? RECORDING_SCRATCH : RECORDING_RINGS, output, error))
        return false;
    recording->slower_than_ns = limits->slower_than_ns;
    flight->captures.folder = recording->folder;
    if (!counts)
        return true;

    live_pauses_init(&flight->live, recording);
    flight->live.history_ns = limits->before_ns + CAPTURES_LEAD_IN_NS;
    flight->next_count_ns = 0;
    flight->captures.folder = flight->own_folder = folder_create(output, error);
    if (flight->own_folder)
        flight->metrics = metrics_file_create(&limits->metrics, settings, error);
    return flight->metrics != NULL;
}

int flight_record(const struct settings *settings, const struct flight_limits *limits, const char *output)
{
    struct flight flight = {.news_ns = NEVER_NS, .next_count_ns = NEVER_NS};
    struct recording *recording = &flight.recording;
    g_autoptr(GError) error = NULL;

    flight.captures = (struct captures){.recording = recording,
                                        .rule = {limits->slower_than_ns, limits->before_ns, 0, false},
                                        .retention = {limits->max_captures, limits->max_bytes, NULL}};
    if (start_tracing(&flight, settings, limits, output, &error) &&
        recording_start_target(recording, &error)) {
        run(&flight);
        if (flight.metrics)
            folder_discard(recording->folder);
    } else {
        recording_abandon(recording, error);
        folder_discard(flight.own_folder);
    }
    retention_finish(&flight.captures.retention);
    metrics_file_destroy(flight.metrics);
    folder_destroy(flight.own_folder);
    return recording_finish(recording);
}
