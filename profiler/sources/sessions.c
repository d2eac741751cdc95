#include "profiler/sources/sessions.h"

#include "profiler/emit/emit.h"
#include "profiler/sources/budget.h"
#include "profiler/sources/other_sessions.h"
#include "profiler/sources/session.h"

/* How long a GC waits for a helper that is sure to give a sign, and for one that may be stuck without. */
#define LIMIT_NS (10 * NS_PER_MS)
#define GRACE_NS (500 * NS_PER_US)
#define ADJUST_LIMIT_NS (100 * NS_PER_MS)

/* Ample time for a call that has changed the sessions to get as far as asking for its GC. */
#define QUEUEING_NS (15 * NS_PER_MS)

/* What a forced GC is taken to cost, beyond the pause of the gen2 GCs so far. */
#define FORCED_GC_NS (100 * NS_PER_MS)

/* To close a session and to turn its keyword off; and then to open it again. */
#define CALLS_PER_CLOSE 2
#define CALLS_TO_AVOID_THIRD_PAUSE 3

static struct session gcs = {
    .keywords = KEYWORD_GC, .level = LEVEL_INFORMATIONAL, .private_keywords = KEYWORD_GC};
static struct session verbose = {.keywords = KEYWORD_GC, .level = LEVEL_VERBOSE};
static struct session ranges = {.keywords = KEYWORD_RANGES, .level = LEVEL_INFORMATIONAL};

/* A closed session's keywords stay in force until another opens or closes. This one is for that alone. */
static struct session idle = {.keywords = 0, .level = LEVEL_CRITICAL};

static bool avoiding_third_pause;
static atomic_bool frozen;
static atomic_bool keep_ranges_closed; /* A background GC may be about to look at the keyword. */
static atomic_bool stale;              /* A closed session's keywords may be in force. */
static atomic_bool took_ranges;        /* The budget allowed them to the last blocking GC. */
static atomic_bool caused_gc;
static _Atomic int64_t
    unwanted_cost_ns; /* What sessions have cost because closing them would have forced a GC. */
static _Thread_local bool closing_together;

static struct pending_call change(struct session *session, bool open)
{
    if (frozen || other_sessions_force_gcs())
        return (struct pending_call){0};
    struct pending_call pending = session_change(session, open);

    if (pending.helper && !open && session != &idle)
        stale = true;
    return pending;
}

static struct pending_call refresh_keywords(void)
{
    return change(&idle, idle.state == SESSION_CLOSED);
}

/* Does nothing until the call that closed the session has taken effect. */
static struct pending_call drop_stale_keywords(void)
{
    if (!stale || !helpers_await(ranges.last_change, CALL_IN_EFFECT, 0) ||
        !helpers_await(verbose.last_change, CALL_IN_EFFECT, 0))
        return (struct pending_call){0};
    struct pending_call pending = refresh_keywords();

    if (pending.helper)
        stale = false;
    return pending;
}

/* A call that begins in a pause cannot get as far as allocating. */
static void await_in_pause(struct pending_call pending, bool begun_earlier, enum cost cost)
{
    if (helpers_await(pending, CALL_IN_EFFECT, 0))
        return;
    struct span span = span_begin_waiting(cost);

    helpers_await_while_awake(pending, begun_earlier ? GRACE_NS : LIMIT_NS);
    span_end(span);
}

/* Waking a helper can cost the caller its CPU, so that is part of the span. */
static void change_in_pause(struct session *session, bool open, enum cost cost)
{
    if (open && session->state == SESSION_OPENING) {
        struct pending_call pending = session->last_change;
        await_in_pause(pending, helpers_await(pending, CALL_BEGUN, 0), cost);
        return;
    }
    bool changing = open ? session->state == SESSION_CLOSED
                         : session->state == SESSION_OPEN && helpers_idle() >= CALLS_PER_CLOSE;
    if ((!changing && (open || !stale)) || other_sessions_force_gcs())
        return;
    struct span span = span_begin_waiting(cost);

    if (changing)
        helpers_await_while_awake(change(session, open), LIMIT_NS);
    if (!open)
        helpers_await_while_awake(drop_stale_keywords(), LIMIT_NS);
    span_end(span);
}

static bool wants_ranges(void)
{
    return gc_mode.range_source == TP_RANGES_EVENTS && ranges_wanted();
}

static bool wants_verbose(void)
{
    return (process_has_joins() && ENABLED(join)) || allocations_wanted();
}

/* Joins are said to be traced for as long as their session must stay open, and not while it cannot open. */
static void review_joins(void)
{
    gc_mode.joins_given_up =
        other_sessions_force_gcs() ? verbose.state == SESSION_CLOSED : budget_refuses_joins();
}

bool sessions_init(bool avoid_third_pause)
{
    avoiding_third_pause = avoid_third_pause;
    frozen = keep_ranges_closed = stale = caused_gc = false;
    took_ranges = !budget_is_spent();
    unwanted_cost_ns = 0;
    other_sessions_init();
    session_change_now(&gcs, true);
    return gcs.state == SESSION_OPEN;
}

/* Has a helper make a call that will force a GC, and waits until it is queueing for that. */
static void queue_change(struct session *session, bool open)
{
    uint64_t before = other_sessions_mask();
    struct pending_call pending = session_change(session, open);
    if (!pending.helper)
        return;
    int64_t deadline_ns = clock_ns(CLOCK_MONOTONIC) + ADJUST_LIMIT_NS;

    while (other_sessions_mask() == before && clock_ns(CLOCK_MONOTONIC) < deadline_ns)
        helpers_await(pending, CALL_IN_EFFECT, GRACE_NS);
    helpers_await(pending, CALL_IN_EFFECT, QUEUEING_NS);
}

/*
 * A thread that asks for a GC while another is about to run one makes do with that. So the first call is made
 * here, and the others when it holds the GC's lock and has not yet suspended the runtime.
 */
static void close_together(void)
{
    closing_together = true;
    if (!session_change_now(&ranges, false) && !session_change_now(&verbose, false))
        session_change_now(&idle, false);
    stale |= closing_together;
    closing_together = false;
}

static void close_the_rest(void)
{
    closing_together = false;
    queue_change(&verbose, false);
    /* When the profiler leaves, closing the first session turns the others' keywords off. */
    queue_change(&idle, !frozen && idle.state == SESSION_CLOSED);
}

void sessions_gc_triggered(uintptr_t provider, uint32_t reason)
{
    const struct session *session = session_being_changed();

    other_sessions_note_provider(provider);
    /* The first session has the runtime set its EventSource up. Later calls allocate next to nothing. */
    caused_gc = session && (reason == REASON_INDUCED || session == &gcs);
    if (!session || reason != REASON_INDUCED)
        return;
    other_sessions_note_forced_gc();
    if (closing_together)
        close_the_rest();
}

bool sessions_caused_gc(void)
{
    return caused_gc;
}

static bool is_worth_a_forced_gc(void)
{
    bool ranges_cost = ranges.state == SESSION_OPEN && !other_sessions_take_ranges();
    bool verbose_costs = verbose.state == SESSION_OPEN;

    return (ranges_cost && (!wants_ranges() || budget_is_spent())) || (verbose_costs && !wants_verbose()) ||
           ((ranges_cost || verbose_costs) && unwanted_cost_ns > budget_full_gc_ns() + FORCED_GC_NS);
}

static void adjust(struct session *session, bool wanted)
{
    helpers_await(change(session, wanted), CALL_IN_EFFECT, ADJUST_LIMIT_NS);
    helpers_await(drop_stale_keywords(), CALL_IN_EFFECT, ADJUST_LIMIT_NS);
}

void sessions_adjust(void)
{
    review_joins();
    if (gc_mode.range_source == TP_RANGES_EVENTS || wants_verbose() || process_has_joins())
        helpers_start();
    if (!frozen && other_sessions_force_gcs() && is_worth_a_forced_gc()) {
        close_together();
        unwanted_cost_ns = 0;
    }
    adjust(&verbose, wants_verbose());
    /* What the budget refuses is closed as a GC begins, since a walk that is cut short leaks far more. */
    if (!keep_ranges_closed && (took_ranges || !wants_ranges()))
        adjust(&ranges, wants_ranges());
    review_joins();
}

void sessions_gc_starting(void)
{
    keep_ranges_closed = false;
    if (wants_verbose() || verbose.state == SESSION_OPEN)
        change_in_pause(&verbose, wants_verbose(), COST_JOINS);
    if (wants_ranges() && took_ranges)
        change_in_pause(&ranges, true, COST_RANGES);
}

void sessions_choose_ranges(uint8_t generation)
{
    if (!wants_ranges())
        return;
    bool refused = budget_ranges_refusal(generation) != TP_RANGES_NOT_MISSING;

    /* Where the last GC had them, the session was seen to as the pause began. */
    if (refused || !took_ranges)
        change_in_pause(&ranges, !refused, COST_RANGES);
    took_ranges = !refused;
}

void sessions_second_pause_started(void)
{
    keep_ranges_closed = avoiding_third_pause && helpers_idle() >= CALLS_TO_AVOID_THIRD_PAUSE;
    if (!keep_ranges_closed || ranges.state != SESSION_OPEN)
        return;
    struct span span = span_begin_waiting(COST_RANGES);

    change(&ranges, false);
    span_end(span);
}

/* After the pause the GC still holds its lock, so a wait there would hold threads up unreported. */
void sessions_second_pause_ending(void)
{
    if (!keep_ranges_closed || !stale)
        return;
    await_in_pause(ranges.last_change, false, COST_RANGES);
    change_in_pause(&ranges, false, COST_RANGES);
}

void sessions_pause_ending(int64_t unwanted_ns)
{
    caused_gc = false;
    unwanted_cost_ns = other_sessions_force_gcs() ? unwanted_cost_ns + unwanted_ns : 0;
    review_joins();
}

void sessions_background_gc_ended(void)
{
    keep_ranges_closed = false;
    if (wants_ranges() && took_ranges)
        change(&ranges, true);
}

/* Two calls that overlap can take effect in the wrong order, and leave an open session's keyword off. */
void sessions_ranges_were_missed(void)
{
    if (ranges.state == SESSION_OPEN)
        refresh_keywords();
}

bool sessions_ask_for_ranges(void)
{
    return gc_mode.range_source == TP_RANGES_EVENTS && (stale || ranges.state != SESSION_CLOSED);
}

void sessions_freeze(void)
{
    frozen = true;
}

void sessions_close_costly(void)
{
    sessions_freeze();
    if (other_sessions_force_gcs())
        close_together();
    helpers_stop();

    bool had_ranges = session_change_now(&ranges, false);
    if (!other_sessions_force_gcs()) {
        if (had_ranges)
            session_change_now(&idle, false);
        session_change_now(&idle, true);
    }
    session_change_now(&verbose, false);
}

void sessions_finish(void)
{
    session_change_now(&gcs, false);
    session_change_now(&idle, false);
}
