#include "profiler/sources/sessions.h"

#include "profiler/clr/runtime.h"
#include "profiler/sources/helpers.h"
#include "profiler/trace/emit.h"
#include "profiler/trace/ranges.h"

/* How long a GC waits for a helper: inside a pause, and while the application runs. */
#define PAUSED_LIMIT_NS (5 * NS_PER_MS)
#define RUNNING_LIMIT_NS (5 * NS_PER_MS)
#define ADJUST_LIMIT_NS (100 * NS_PER_MS)

enum session_state {
    CLOSED,
    OPENING,
    OPEN,
    CLOSING,
};

struct session {
    uint64_t keywords;
    enum event_level level;
    _Atomic enum session_state state; /* Whoever makes it OPENING or CLOSING has a helper finish that. */
    uint64_t id;
};

static struct session gcs = {.keywords = KEYWORD_GC, .level = LEVEL_INFORMATIONAL};
static struct session joins = {.keywords = KEYWORD_GC, .level = LEVEL_VERBOSE};
static struct session ranges = {.keywords = KEYWORD_RANGES, .level = LEVEL_INFORMATIONAL};

/* A closed session's keywords stay in force until another opens or closes. This one is for that alone. */
static struct session idle = {.keywords = 0, .level = LEVEL_CRITICAL};

static bool avoiding_third_pause;
static atomic_bool frozen;
static atomic_bool dodging; /* A background GC may be about to look at the keyword. */
static struct ticket dodge;

static void open_now(void *argument)
{
    struct session *session = argument;

    session->id = runtime_start_session(session->keywords, session->level);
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

static struct ticket change(struct session *session, bool open)
{
    enum session_state from = open ? CLOSED : OPEN;

    if (frozen || !atomic_compare_exchange_strong(&session->state, &from, open ? OPENING : CLOSING))
        return (struct ticket){0};
    struct ticket ticket = helpers_call(open ? open_now : close_now, session);
    if (!ticket.helper)
        session->state = from;
    return ticket;
}

static struct ticket refresh_keywords(void)
{
    return change(&idle, idle.state == CLOSED);
}

static void await_for(struct ticket ticket, int64_t limit_ns)
{
    if (ticket.helper)
        helpers_await(ticket, clock_ns(CLOCK_MONOTONIC) + limit_ns);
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
    struct ticket ticket = change(session, wanted);

    await_for(ticket, ADJUST_LIMIT_NS);
    if (ticket.helper && !wanted)
        await_for(refresh_keywords(), ADJUST_LIMIT_NS);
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
        await_for(change(&joins, true), PAUSED_LIMIT_NS);
    if (wants_ranges())
        await_for(change(&ranges, true), PAUSED_LIMIT_NS);
}

void sessions_second_pause_started(void)
{
    dodging = avoiding_third_pause;
    dodge = dodging ? change(&ranges, false) : (struct ticket){0};
}

void sessions_second_pause_ended(void)
{
    if (!dodge.helper)
        return;
    await_for(dodge, RUNNING_LIMIT_NS);
    await_for(refresh_keywords(), RUNNING_LIMIT_NS);
}

void sessions_background_gc_ended(void)
{
    dodging = false;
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
