#include "converters/analysis/explain/by_schedule.h"

#include "converters/analysis/explain/consensus.h"
#include "converters/analysis/explain/lanes.h"
#include "converters/analysis/explain/straggler.h"
#include "converters/analysis/explain/time_account.h"
#include "converters/analysis/runtime/critical_path.h"

/* How many times a sleeping GC thread may pass the question on to the one that woke it. */
#define MAX_HANDOVERS 4

/* Server GC threads that look for marking work to steal sleep for a millisecond at a time. */
#define POLL_SLEEP_NS (3 * MILLISECOND_NS)

/* The trace is doubted when the counters show this much more, and a tenth of the pause. */
#define COUNTER_TOLERANCE_NS (2 * MILLISECOND_NS)

static void book_state(struct time_account *account, struct span span, const struct matched_thread *matched,
                       const struct state_span *state, enum part running_part)
{
    if (state->state == THREAD_RUNNING)
        time_account_book_running(account, span, matched, state->cpu, running_part);
    else if (state->state == THREAD_RUNNABLE)
        time_account_book_waiting(account, span, matched, state->cpu);
    else if (state->state == THREAD_BLOCKED)
        time_account_book_blocked(account, span, matched, state->stack);
    else
        time_account_book(account, span, matched, UNKNOWN, PART_UNKNOWN);
}

/* Books time in which any GC thread may be the one that matters, as far as they agree. */
static void book_consensus(struct time_account *account, struct span span, enum part if_all_wait)
{
    if (!account->consensus)
        account->consensus = consensus_find(account->match);
    SPAN_EACH(const struct consensus, step, account->consensus, span) {
        struct span piece = span_clip(step->span, span);
        if (step->agreed)
            book_state(account, piece, step->speaker, step->said, PART_GC);
        else
            time_account_book(account, piece, NULL, UNKNOWN, step->said ? PART_UNKNOWN : if_all_wait);
    }
}

static void book_collector(struct time_account *account, const struct matched_thread *matched,
                           struct span span, int handovers);

/*
 * A GC thread sleeps. That is `blocked` unless it is waiting for another one, which then is on the path,
 * or for the profiler's helper.
 */
static void book_sleep(struct time_account *account, const struct leg *leg,
                       const struct matched_thread *matched, const struct state_span *state, int handovers)
{
    const struct suspension *suspension = account->match->suspension;
    const struct matched_thread *waker = thread_match_find(account->match, state->waker);
    struct span span = span_clip(state->span, leg->span);

    if (matched->runtime && runtime_thread_tracer_ns(matched->runtime, span) == span_length(span))
        time_account_book(account, span, matched, UNKNOWN, PART_TRACER);
    else if (waker && waker->collects && waker != matched && handovers < MAX_HANDOVERS)
        book_collector(account, waker, span, handovers + 1);
    else if (suspension->starts_background_gc || leg->kind == LEG_WAKING)
        book_consensus(account, span, PART_UNKNOWN);
    else if (suspension->server && span_length(state->span) < POLL_SLEEP_NS)
        book_consensus(account, span, PART_BLOCKED);
    else
        book_state(account, span, matched, state, PART_GC);
}

static void book_leg(struct time_account *account, const struct leg *leg,
                     const struct matched_thread *matched, int handovers)
{
    GArray *states = schedule_thread(&account->match->schedule, matched->host_tid);

    if (leg->kind == LEG_LOST) {
        time_account_book(account, leg->span, NULL, UNKNOWN, PART_UNKNOWN);
        return;
    }
    SPAN_EACH(const struct state_span, state, states, leg->span) {
        if (state->state == THREAD_BLOCKED && state->interruptible)
            book_sleep(account, leg, matched, state, handovers);
        else
            book_state(account, span_clip(state->span, leg->span), matched, state, PART_GC);
    }
}

/* Books the path that ends with this thread at the end of the span. */
static void book_collector(struct time_account *account, const struct matched_thread *matched,
                           struct span span, int handovers)
{
    if (!matched->runtime) {
        book_leg(account, &(struct leg){span, NULL, LEG_WORKING}, matched, handovers);
        return;
    }

    g_autoptr(GArray) legs = critical_path(account->match->suspension, matched->runtime, span);
    LIST_EACH(const struct leg, leg, legs)
        book_leg(account, leg, thread_match_of(account->match, leg->thread), handovers);
}

/*
 * Books the suspender's share of the time to suspend. It naps between looks at the other threads, so its
 * naps are `nap_part`; so is its spinning, if it went on for longer than its own work could.
 */
static void book_suspender(struct time_account *account, struct span span, enum part nap_part)
{
    struct schedule *schedule = &account->match->schedule;
    const struct matched_thread *suspender = thread_match_suspender(account->match);
    GArray *states = schedule_thread(schedule, suspender->host_tid);
    bool spun = schedule_time_in(schedule, suspender->host_tid, span, THREAD_RUNNING) > SUSPENDER_POLL_NS &&
                schedule_time_in(schedule, suspender->host_tid, span, THREAD_BLOCKED) > SUSPENDER_POLL_NS;

    SPAN_EACH(const struct state_span, state, states, span) {
        struct span piece = span_clip(state->span, span);
        if (state->state == THREAD_BLOCKED && state->interruptible &&
            span_length(state->span) < POLL_SLEEP_NS)
            time_account_book(account, piece, suspender, UNKNOWN, nap_part);
        else
            book_state(account, piece, suspender, state, spun ? nap_part : PART_GC);
    }
}

static void book_straggler(struct time_account *account, const struct straggler *straggler)
{
    static const enum thread_state state_of_part[PART_COUNT] = {
        [PART_STRAGGLER] = THREAD_RUNNING,
        [PART_RUNQUEUE] = THREAD_RUNNABLE,
        [PART_THROTTLED] = THREAD_THROTTLED,
        [PART_BLOCKED] = THREAD_BLOCKED,
    };
    struct pause *pause = account->pause;
    GArray *states = schedule_thread(&account->match->schedule, straggler->matched.host_tid);
    struct pause before = *pause;

    SPAN_EACH(const struct state_span, state, states, straggler->span)
        book_state(account, span_clip(state->span, straggler->span), &straggler->matched, state,
                   PART_STRAGGLER);

    enum part most = PART_STRAGGLER;
    for (enum part part = PART_STRAGGLER; part < PART_COUNT; part++)
        if (pause->parts_ns[part] - before.parts_ns[part] > pause->parts_ns[most] - before.parts_ns[most])
            most = part;
    pause->last_to_stop = (struct last_thread){
        .tid = thread_match_own_tid(account->match, &straggler->matched),
        .name = thread_match_name_of(account->match, &straggler->matched),
        .ns = straggler->span.end_ns - account->match->suspension->span.start_ns,
        .state = state_of_part[most],
    };
}

static void book_pause(struct time_account *account, const struct straggler *straggler)
{
    const struct suspension *suspension = account->match->suspension;
    struct span collecting = suspension_collecting(suspension);
    struct span stopping = {suspension->span.start_ns, collecting.start_ns};

    if (straggler) {
        book_suspender(account, (struct span){stopping.start_ns, straggler->span.start_ns}, PART_UNKNOWN);
        book_straggler(account, straggler);
        book_suspender(account, (struct span){straggler->span.end_ns, stopping.end_ns}, PART_STRAGGLER);
    } else {
        book_suspender(account, stopping, PART_UNKNOWN);
    }

    if (suspension_lacks_joins(suspension))
        book_consensus(account, collecting, PART_UNKNOWN);
    else
        book_collector(account, thread_match_suspender(account->match), collecting, 0);
}

/*
 * Since Linux 6.12 a thread can stay in its run queue for a while after it has gone to sleep. If it is moved
 * to another queue then, the kernel may count the rest of that sleep as run delay.
 */
static int64_t moved_sleep_ns(struct schedule *schedule, int64_t host_tid, struct span span)
{
    GArray *states = schedule_thread(schedule, host_tid);
    int64_t total_ns = 0;

    SPAN_EACH(const struct state_span, state, states, span)
        if (state->moved)
            total_ns += span_overlap(state->span, span);
    return total_ns;
}

/* Adds to the time off the clock, and says whether the counters agree with the trace. */
static bool compare_with_counters(const struct time_account *account, const struct matched_thread *matched)
{
    struct thread_match *match = account->match;
    const struct counter_sample *first = NULL;
    const struct counter_sample *last = LIST_LAST(matched->runtime->samples, struct counter_sample);

    LIST_EACH(const struct counter_sample, sample, matched->runtime->samples)
        if (!first && sample->time_ns >= match->suspension->span.start_ns)
            first = sample;
    if (!first || first == last)
        return true;

    struct span span = {first->time_ns, last->time_ns};
    int64_t running_ns = schedule_time_in(&match->schedule, matched->host_tid, span, THREAD_RUNNING);
    int64_t unknown_ns = schedule_time_in(&match->schedule, matched->host_tid, span, THREAD_UNKNOWN);
    int64_t runnable_ns = schedule_time_in(&match->schedule, matched->host_tid, span, THREAD_RUNNABLE);
    int64_t cpu_ns = last->counters.cpu_ns - first->counters.cpu_ns;
    if (!unknown_ns && running_ns) {
        double on_path = MIN((double)time_account_running_ns(account, matched) / (double)running_ns, 1.0);
        account->pause->off_clock_ns =
            MAX(account->pause->off_clock_ns, 0) + (int64_t)(on_path * (double)MAX(running_ns - cpu_ns, 0));
    }

    /* Run delay is booked when a wait ends, so only a thread's own samples are up to date. */
    int64_t tolerance_ns = unknown_ns + MAX(COUNTER_TOLERANCE_NS, span_length(match->suspension->span) / 10);
    bool own_samples =
        first->counters.voluntary_switches != UNKNOWN && first->counters.run_delay_ns != UNKNOWN;
    int64_t room_ns = runnable_ns + moved_sleep_ns(&match->schedule, matched->host_tid, span) + tolerance_ns;
    return cpu_ns <= running_ns + tolerance_ns &&
           (!own_samples || last->counters.run_delay_ns - first->counters.run_delay_ns <= room_ns);
}

static int64_t restart_wait_ns(struct thread_match *match)
{
    int64_t longest_ns = UNKNOWN;

    LIST_EACH(const struct matched_thread, matched, match->threads) {
        if (!matched->runtime || matched->runtime->resumed_ns == UNKNOWN)
            continue;
        struct span span = {match->suspension->span.end_ns, matched->runtime->resumed_ns};
        if (!schedule_time_in(&match->schedule, matched->host_tid, span, THREAD_UNKNOWN))
            longest_ns =
                MAX(longest_ns, schedule_time_in(&match->schedule, matched->host_tid, span, THREAD_RUNNABLE));
    }
    return longest_ns;
}

bool explain_by_schedule(struct thread_match *match, bool detail, struct pause *pause)
{
    struct straggler found;
    const struct straggler *straggler = straggler_find(match, &found) ? &found : NULL;
    struct time_account account;
    bool agrees = true;

    time_account_init(&account, match, straggler ? &straggler->matched : NULL, pause);
    book_pause(&account, straggler);
    LIST_EACH(const struct matched_thread, matched, match->threads)
        if (matched->runtime && matched->collects)
            agrees &= compare_with_counters(&account, matched);
    if (detail)
        lanes_draw(match, straggler ? &straggler->matched : NULL, account.throttles, pause);
    time_account_finish(&account);

    pause->evidence = match->schedule.log->trace->evidence;
    pause->host_pid = match->host_pid;
    pause->restart_wait_ns = restart_wait_ns(match);
    return agrees;
}
