#include "converters/analysis/explain/by_schedule.h"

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

static void book_state(struct ledger *ledger, struct span span, const struct player *player,
                       const struct state_span *state, enum part running_part)
{
    if (state->state == THREAD_RUNNING)
        ledger_book_running(ledger, span, player, state->cpu, running_part);
    else if (state->state == THREAD_RUNNABLE)
        ledger_book_waiting(ledger, span, player, state->cpu);
    else
        ledger_book(ledger, span, player, UNKNOWN,
                    state->state == THREAD_BLOCKED ? PART_BLOCKED : PART_UNKNOWN);
}

/* Whether the trace, with no hole in it, shows nothing at all of the thread: it has no part in this GC. */
static bool is_absent(struct scene *scene, const struct player *player)
{
    GArray *states = schedule_thread(&scene->schedule, player->host_tid);

    if (player->host_tid == UNKNOWN)
        return !player->actor->sightings && scene->host_pid != UNKNOWN;
    return states->len == 1 && LIST_AT(states, struct state_span, 0)->state == THREAD_UNKNOWN &&
           schedule_first_hole(scene->schedule.holes, scene->schedule.window) == FOREVER;
}

/*
 * Books time in which any GC thread may be the one that matters, as far as they agree. Those that sleep
 * interruptibly or wait in a join are taken to be waiting for the others.
 */
static void book_consensus(struct ledger *ledger, struct span span, enum part if_all_wait)
{
    struct scene *scene = ledger->scene;

    while (span_length(span)) {
        struct span step = span;
        const struct player *speaker = NULL;
        const struct state_span *said = NULL;
        bool agreed = true;

        LIST_EACH(const struct player, player, scene->players) {
            if (!player->collects || is_absent(scene, player))
                continue;
            const struct state_span *state =
                schedule_state_at(&scene->schedule, player->host_tid, span.start_ns);
            step.end_ns = MIN(step.end_ns, state->span.end_ns);
            if ((state->state == THREAD_BLOCKED && state->interruptible) ||
                (player->actor && actor_is_joining(player->actor, span.start_ns)))
                continue;
            agreed &= !said || said->state == state->state;
            if (!said) {
                speaker = player;
                said = state;
            }
        }
        if (said && agreed)
            book_state(ledger, step, speaker, said, PART_GC);
        else
            ledger_book(ledger, step, NULL, UNKNOWN, said ? PART_UNKNOWN : if_all_wait);
        span.start_ns = step.end_ns;
    }
}

static void book_collector(struct ledger *ledger, const struct player *player, struct span span,
                           int handovers);

/*
 * A GC thread sleeps. That is `blocked` unless it is waiting for another one, which then is on the path,
 * or for the profiler's helper.
 */
static void book_sleep(struct ledger *ledger, const struct leg *leg, const struct player *player,
                       const struct state_span *state, int handovers)
{
    const struct suspension *suspension = ledger->scene->suspension;
    const struct player *waker = scene_find_player(ledger->scene, state->waker);
    struct span span = span_clip(state->span, leg->span);

    if (player->actor && actor_tracer_ns(player->actor, span) == span_length(span))
        ledger_book(ledger, span, player, UNKNOWN, PART_TRACER);
    else if (waker && waker->collects && waker != player && handovers < MAX_HANDOVERS)
        book_collector(ledger, waker, span, handovers + 1);
    else if (suspension->starts_background_gc || leg->kind == LEG_WAKING)
        book_consensus(ledger, span, PART_UNKNOWN);
    else if (suspension->server && span_length(state->span) < POLL_SLEEP_NS)
        book_consensus(ledger, span, PART_BLOCKED);
    else
        book_state(ledger, span, player, state, PART_GC);
}

static void book_leg(struct ledger *ledger, const struct leg *leg, const struct player *player, int handovers)
{
    GArray *states = schedule_thread(&ledger->scene->schedule, player->host_tid);

    if (leg->kind == LEG_LOST) {
        ledger_book(ledger, leg->span, NULL, UNKNOWN, PART_UNKNOWN);
        return;
    }
    SPAN_EACH(const struct state_span, state, states, leg->span) {
        if (state->state == THREAD_BLOCKED && state->interruptible)
            book_sleep(ledger, leg, player, state, handovers);
        else
            book_state(ledger, span_clip(state->span, leg->span), player, state, PART_GC);
    }
}

/* Books the path that ends with this thread at the end of the span. */
static void book_collector(struct ledger *ledger, const struct player *player, struct span span,
                           int handovers)
{
    if (!player->actor) {
        book_leg(ledger, &(struct leg){span, NULL, LEG_WORKING}, player, handovers);
        return;
    }

    g_autoptr(GArray) legs = critical_path(ledger->scene->suspension, player->actor, span);
    LIST_EACH(const struct leg, leg, legs)
        book_leg(ledger, leg, scene_player_of(ledger->scene, leg->actor), handovers);
}

/*
 * Books the suspender's share of the time to suspend. It naps between looks at the other threads, so its
 * naps are `nap_part`; so is its spinning, if it went on for longer than its own work could.
 */
static void book_suspender(struct ledger *ledger, struct span span, enum part nap_part)
{
    struct schedule *schedule = &ledger->scene->schedule;
    const struct player *suspender = scene_suspender(ledger->scene);
    GArray *states = schedule_thread(schedule, suspender->host_tid);
    bool spun = schedule_time_in(schedule, suspender->host_tid, span, THREAD_RUNNING) > SUSPENDER_POLL_NS &&
                schedule_time_in(schedule, suspender->host_tid, span, THREAD_BLOCKED) > SUSPENDER_POLL_NS;

    SPAN_EACH(const struct state_span, state, states, span) {
        struct span piece = span_clip(state->span, span);
        if (state->state == THREAD_BLOCKED && state->interruptible &&
            span_length(state->span) < POLL_SLEEP_NS)
            ledger_book(ledger, piece, suspender, UNKNOWN, nap_part);
        else
            book_state(ledger, piece, suspender, state, spun ? nap_part : PART_GC);
    }
}

static void book_straggler(struct ledger *ledger, const struct straggler *straggler)
{
    static const enum thread_state state_of_part[PART_COUNT] = {
        [PART_STRAGGLER] = THREAD_RUNNING,
        [PART_RUNQUEUE] = THREAD_RUNNABLE,
        [PART_THROTTLED] = THREAD_THROTTLED,
        [PART_BLOCKED] = THREAD_BLOCKED,
    };
    struct pause *pause = ledger->pause;
    GArray *states = schedule_thread(&ledger->scene->schedule, straggler->player.host_tid);
    struct pause before = *pause;

    SPAN_EACH(const struct state_span, state, states, straggler->span)
        book_state(ledger, span_clip(state->span, straggler->span), &straggler->player, state,
                   PART_STRAGGLER);

    enum part most = PART_STRAGGLER;
    for (enum part part = PART_STRAGGLER; part < PART_COUNT; part++)
        if (pause->parts_ns[part] - before.parts_ns[part] > pause->parts_ns[most] - before.parts_ns[most])
            most = part;
    pause->last_to_stop = (struct last_thread){
        .tid = scene_own_tid(ledger->scene, &straggler->player),
        .name = scene_name_of(ledger->scene, &straggler->player),
        .ns = straggler->span.end_ns - ledger->scene->suspension->span.start_ns,
        .state = state_of_part[most],
    };
}

static void book_pause(struct ledger *ledger, const struct straggler *straggler)
{
    const struct suspension *suspension = ledger->scene->suspension;
    struct span collecting = suspension_collecting(suspension);
    struct span stopping = {suspension->span.start_ns, collecting.start_ns};

    if (straggler) {
        book_suspender(ledger, (struct span){stopping.start_ns, straggler->span.start_ns}, PART_UNKNOWN);
        book_straggler(ledger, straggler);
        book_suspender(ledger, (struct span){straggler->span.end_ns, stopping.end_ns}, PART_STRAGGLER);
    } else {
        book_suspender(ledger, stopping, PART_UNKNOWN);
    }

    if (suspension_lacks_joins(suspension))
        book_consensus(ledger, collecting, PART_UNKNOWN);
    else
        book_collector(ledger, scene_suspender(ledger->scene), collecting, 0);
}

/* Sets the steal, and says whether the counters agree with the trace. */
static bool compare_with_counters(const struct ledger *ledger, const struct player *player)
{
    struct scene *scene = ledger->scene;
    const struct counter_sample *first = NULL;
    const struct counter_sample *last = LIST_LAST(player->actor->samples, struct counter_sample);

    LIST_EACH(const struct counter_sample, sample, player->actor->samples)
        if (!first && sample->time_ns >= scene->suspension->span.start_ns)
            first = sample;
    if (!first || first == last)
        return true;

    struct span span = {first->time_ns, last->time_ns};
    int64_t running_ns = schedule_time_in(&scene->schedule, player->host_tid, span, THREAD_RUNNING);
    int64_t unknown_ns = schedule_time_in(&scene->schedule, player->host_tid, span, THREAD_UNKNOWN);
    int64_t runnable_ns = schedule_time_in(&scene->schedule, player->host_tid, span, THREAD_RUNNABLE);
    int64_t cpu_ns = last->counters.cpu_ns - first->counters.cpu_ns;
    if (!unknown_ns && running_ns) {
        double on_path = MIN((double)ledger_running_ns(ledger, player) / (double)running_ns, 1.0);
        ledger->pause->steal_ns =
            MAX(ledger->pause->steal_ns, 0) + (int64_t)(on_path * (double)MAX(running_ns - cpu_ns, 0));
    }

    /* Run delay is booked when a wait ends, so only a thread's own samples are up to date. */
    int64_t tolerance_ns = unknown_ns + MAX(COUNTER_TOLERANCE_NS, span_length(scene->suspension->span) / 10);
    bool own_samples =
        first->counters.voluntary_switches != UNKNOWN && first->counters.run_delay_ns != UNKNOWN;
    return cpu_ns <= running_ns + tolerance_ns &&
           (!own_samples ||
            last->counters.run_delay_ns - first->counters.run_delay_ns <= runnable_ns + tolerance_ns);
}

static int64_t restart_wait_ns(struct scene *scene)
{
    int64_t longest_ns = UNKNOWN;

    LIST_EACH(const struct player, player, scene->players) {
        if (!player->actor || player->actor->resumed_ns == UNKNOWN)
            continue;
        struct span span = {scene->suspension->span.end_ns, player->actor->resumed_ns};
        if (!schedule_time_in(&scene->schedule, player->host_tid, span, THREAD_UNKNOWN))
            longest_ns =
                MAX(longest_ns, schedule_time_in(&scene->schedule, player->host_tid, span, THREAD_RUNNABLE));
    }
    return longest_ns;
}

bool explain_by_schedule(struct scene *scene, bool detail, struct pause *pause)
{
    struct straggler found;
    const struct straggler *straggler = straggler_find(scene, &found) ? &found : NULL;
    struct ledger ledger;
    bool agrees = true;

    ledger_init(&ledger, scene, straggler ? &straggler->player : NULL, pause);
    book_pause(&ledger, straggler);
    LIST_EACH(const struct player, player, scene->players)
        if (player->actor && player->collects)
            agrees &= compare_with_counters(&ledger, player);
    if (detail)
        lanes_draw(scene, straggler ? &straggler->player : NULL, ledger.throttles, pause);
    else
        list_clear(&pause->path);
    ledger_finish(&ledger);

    pause->evidence = scene->schedule.log->trace->evidence;
    pause->host_pid = scene->host_pid;
    pause->restart_wait_ns = restart_wait_ns(scene);
    return agrees;
}
