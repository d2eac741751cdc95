#include "converters/analysis/explain/consensus.h"

/* A thread begins or ceases to have a say. */
struct turn {
    int64_t time_ns;
    const struct matched_thread *matched;
    const struct state_span *state;
    bool begins;
};

/* Whether the trace, with no hole in it, shows nothing at all of the thread: it has no part in this GC. */
static bool is_absent(struct thread_match *match, const struct matched_thread *matched)
{
    GArray *states = schedule_thread(&match->schedule, matched->host_tid);

    if (matched->host_tid == UNKNOWN)
        return !matched->runtime->sightings && match->host_pid != UNKNOWN;
    return states->len == 1 && LIST_AT(states, struct state_span, 0)->state == THREAD_UNKNOWN &&
           schedule_first_hole(match->schedule.holes, match->schedule.window) == FOREVER;
}

static void add_say(GArray **turns, struct span span, const struct matched_thread *matched,
                    const struct state_span *state)
{
    if (!span_length(span))
        return;
    *LIST_ADD(*turns, struct turn) = (struct turn){span.start_ns, matched, state, true};
    *LIST_ADD(*turns, struct turn) = (struct turn){span.end_ns, matched, state, false};
}

static void add_turns(GArray **turns, struct thread_match *match, const struct matched_thread *matched)
{
    GArray *states = schedule_thread(&match->schedule, matched->host_tid);
    GArray *waits = matched->runtime ? matched->runtime->waits : NULL;

    LIST_EACH(const struct state_span, state, states) {
        int64_t start_ns = state->span.start_ns;
        if (state->state == THREAD_BLOCKED && state->interruptible)
            continue;
        SPAN_EACH(const struct join_wait, wait, waits, state->span) {
            add_say(turns, (struct span){start_ns, wait->span.start_ns}, matched, state);
            start_ns = MAX(start_ns, wait->span.end_ns);
        }
        add_say(turns, (struct span){start_ns, state->span.end_ns}, matched, state);
    }
}

static int compare_turns(const void *left, const void *right)
{
    const struct turn *a = left;
    const struct turn *b = right;

    return a->time_ns != b->time_ns ? COMPARE(a->time_ns, b->time_ns) : COMPARE(a->begins, b->begins);
}

static int compare_threads(const void *left, const void *right)
{
    return COMPARE((const char *)left, (const char *)right);
}

static gboolean take_first(void *matched, void *state, void *data)
{
    struct consensus *consensus = data;

    consensus->speaker = matched;
    consensus->said = state;
    return TRUE;
}

/* `speakers` goes from each thread that has a say to its state, and `votes` counts them by state. */
static void add_step(GArray **steps, struct span span, GTree *speakers, const int *votes)
{
    struct consensus step = {.span = span};
    struct consensus *last = LIST_LAST(*steps, struct consensus);

    if (!span_length(span))
        return;
    g_tree_foreach(speakers, take_first, &step);
    step.agreed = step.said && votes[step.said->state] == g_tree_nnodes(speakers);
    if (last && last->said == step.said && last->agreed == step.agreed)
        last->span.end_ns = span.end_ns;
    else
        *LIST_ADD(*steps, struct consensus) = step;
}

GArray *consensus_find(struct thread_match *match)
{
    g_autoptr(GArray) turns = NULL;
    g_autoptr(GTree) speakers = g_tree_new(compare_threads);
    int votes[THREAD_BLOCKED + 1] = {0};
    int64_t done_ns = match->schedule.window.start_ns;
    GArray *steps = NULL;

    LIST_EACH(const struct matched_thread, matched, match->threads)
        if (matched->collects && !is_absent(match, matched))
            add_turns(&turns, match, matched);
    list_sort(turns, compare_turns);

    LIST_EACH(const struct turn, turn, turns) {
        add_step(&steps, (struct span){done_ns, turn->time_ns}, speakers, votes);
        done_ns = turn->time_ns;
        votes[turn->state->state] += turn->begins ? 1 : -1;
        if (turn->begins)
            g_tree_insert(speakers, (void *)turn->matched, (void *)turn->state);
        else
            g_tree_remove(speakers, turn->matched);
    }
    add_step(&steps, (struct span){done_ns, match->schedule.window.end_ns}, speakers, votes);
    return steps;
}
