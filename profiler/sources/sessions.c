#include "profiler/sources/sessions.h"

#include "profiler/clr/runtime.h"
#include "profiler/emit/emit.h"
#include "profiler/sources/helpers.h"

/* How long a GC waits for a helper that is sure to give a sign, and for one that may be stuck without. */
#define LIMIT_NS (10 * NS_PER_MS)
#define GRACE_NS (500 * NS_PER_US)
#define ADJUST_LIMIT_NS (100 * NS_PER_MS)

/* To close the session, to turn its keyword off, and to open it again. */
#define CALLS_PER_DODGE 3

enum session_state {
    CLOSED,
    OPENING,
    OPEN,
    CLOSING,
};

struct session {
    uint64_t keywords;
    enum event_level level;
    uint64_t private_keywords;
    _Atomic enum session_state state; /* Whoever makes it OPENING or CLOSING has a helper finish that. */
    _Atomic struct pending_call last_change;
    uint64_t id;
};

static struct session gcs = {
    .keywords = KEYWORD_GC, .level = LEVEL_INFORMATIONAL, .private_keywords = KEYWORD_GC};
static struct session joins = {.keywords = KEYWORD_GC, .level = LEVEL_VERBOSE};
static struct session ranges = {.keywords = KEYWORD_RANGES, .level = LEVEL_INFORMATIONAL};

/* A closed session's keywords stay in force until another opens or closes. This one is for that alone. */
static struct session idle = {.keywords = 0, .level = LEVEL_CRITICAL};

static bool avoiding_third_pause;
static atomic_bool frozen;
static atomic_bool dodging; /* A background GC may be about to look at the keyword. */
static struct pending_call dodge;

static void open_now(void *argument)
{
    struct session *session = argument;

    session->id = runtime_start_session(session->keywords, session->level, session->private_keywords);
    session->state = session->id ? OPEN : CLOSED;
}

static void close_now(void *argument)
{
    struct session *session = argument;
    uint64_t id = session->id;

    /* It can be opened again, as a new session, while this call is stuck. */
    session->state = CLOSED;
    runtime_stop_session(id);
}

static struct pending_call change(struct session *session, bool open)
{
    enum session_state from = open ? CLOSED : OPEN;

    if (frozen || !atomic_compare_exchange_strong(&session->state, &from, open ? OPENING : CLOSING))
        return (struct pending_call){0};
    struct pending_call pending = helpers_call(open ? open_now : close_now, session);
    if (pending.helper)
        session->last_change = pending;
    else
        session->state = from;
    return pending;
}

static struct pending_call refresh_keywords(void)
{
    return change(&idle, idle.state == CLOSED);
}

/* A call that begins in a pause cannot get as far as allocating. */
static void await_in_pause(struct pending_call pending, bool begun_earlier)
{
    helpers_await(pending, CALL_IN_EFFECT, begun_earlier ? GRACE_NS : LIMIT_NS);
}

static void await_while_running(struct pending_call pending)
{
    if (helpers_await(pending, CALL_BEGUN, LIMIT_NS))
        helpers_await(pending, CALL_IN_EFFECT, GRACE_NS);
}

static void open_in_pause(struct session *session)
{
    if (session->state == OPENING) {
        struct pending_call pending = session->last_change;
        await_in_pause(pending, helpers_await(pending, CALL_BEGUN, 0));
    } else {
        await_in_pause(change(session, true), false);
    }
}

static bool wants_ranges(void)
{
    return gc_mode.range_source == TP_RANGES_EVENTS && ranges_wanted();
}

static bool wants_joins(void)
{
    return process_has_joins() && ENABLED(join);
}

bool sessions_init(bool avoid_third_pause)
{
    avoiding_third_pause = avoid_third_pause;
    frozen = false;
    dodging = false;
    open_now(&gcs);
    return gcs.state == OPEN;
}

static void adjust(struct session *session, bool wanted)
{
    struct pending_call pending = change(session, wanted);

    helpers_await(pending, CALL_IN_EFFECT, ADJUST_LIMIT_NS);
    if (pending.helper && !wanted)
        helpers_await(refresh_keywords(), CALL_IN_EFFECT, ADJUST_LIMIT_NS);
}

void sessions_adjust(void)
{
    if (gc_mode.range_source == TP_RANGES_EVENTS || process_has_joins())
        helpers_start();
    adjust(&joins, wants_joins());
    if (!dodging)
        adjust(&ranges, wants_ranges());
}

void sessions_gc_starting(void)
{
    dodging = false;
    if (wants_joins())
        open_in_pause(&joins);
    if (wants_ranges())
        open_in_pause(&ranges);
}

void sessions_second_pause_started(void)
{
    dodging = avoiding_third_pause && helpers_idle() >= CALLS_PER_DODGE;
    dodge = dodging ? change(&ranges, false) : (struct pending_call){0};
}

void sessions_second_pause_ended(void)
{
    if (!dodge.helper)
        return;
    await_while_running(dodge);
    await_while_running(refresh_keywords());
}

void sessions_background_gc_ended(void)
{
    dodging = false;
    if (wants_ranges())
        change(&ranges, true);
}

/* Two calls that overlap can take effect in the wrong order, and leave an open session's keyword off. */
void sessions_ranges_were_missed(void)
{
    if (ranges.state == OPEN)
        refresh_keywords();
}

void sessions_freeze(void)
{
    frozen = true;
}

void sessions_finish(void)
{
    struct session *const sessions[] = {&ranges, &joins, &gcs, &idle};

    sessions_freeze();
    helpers_stop();
    if (idle.state == CLOSED)
        open_now(&idle);
    for (size_t i = 0; i < sizeof sessions / sizeof *sessions; i++)
        if (sessions[i]->state == OPEN)
            close_now(sessions[i]);
}
