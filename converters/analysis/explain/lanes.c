#include "converters/analysis/explain/lanes.h"

#include "converters/analysis/explain/throttling.h"
#include "converters/analysis/runtime/critical_path.h"

/* Shortens `span` so that it is wholly inside or wholly outside the list's spans, and says which. */
static bool cut_at(struct span *span, GArray *list)
{
    SPAN_EACH(const struct span, other, list, *span) {
        bool inside = span_holds(*other, span->start_ns);
        span->end_ns = MIN(span->end_ns, inside ? other->end_ns : other->start_ns);
        return inside;
    }
    return false;
}

static GArray *list_join_waits(const struct matched_thread *matched)
{
    GArray *waits = matched->runtime ? matched->runtime->waits : NULL;
    GArray *spans = NULL;

    LIST_EACH(const struct join_wait, wait, waits)
        if (span_length(wait->span))
            *LIST_ADD(spans, struct span) = wait->span;
    spans_merge(spans);
    return spans;
}

static void draw_thread(struct thread_match *match, const struct matched_thread *matched,
                        GHashTable *throttles, struct pause *pause)
{
    struct span rest = match->suspension->span;
    g_autoptr(GArray) waits = list_join_waits(matched);
    struct thread_span lane = {
        .tid = thread_match_own_tid(match, matched),
        .name = thread_match_name_of(match, matched),
        .heap = matched->runtime ? matched->runtime->heap : UNKNOWN,
    };

    if (schedule_time_in(&match->schedule, matched->host_tid, rest, THREAD_UNKNOWN) == span_length(rest))
        return;
    while (span_length(rest)) {
        const struct state_span *state =
            schedule_state_at(&match->schedule, matched->host_tid, rest.start_ns);
        struct span step = span_clip(state->span, rest);

        bool throttled =
            state->state == THREAD_RUNNABLE && cut_at(&step, throttling_on(throttles, state->cpu));
        lane.state = throttled ? THREAD_THROTTLED : state->state;
        lane.joining = cut_at(&step, waits);
        lane.start_ns = step.start_ns;
        lane.end_ns = rest.start_ns = step.end_ns;
        *LIST_ADD(pause->thread_lanes, struct thread_span) = lane;
    }
}

static bool was_awaited(const struct pause *pause, int64_t cpu, struct span span)
{
    SPAN_EACH(const struct path_span, step, pause->path, span)
        if (step->part == PART_RUNQUEUE && step->cpu == cpu)
            return true;
    return false;
}

static void draw_cpu(const struct thread_match *match, int64_t cpu, struct pause *pause)
{
    struct span whole = match->suspension->span;

    SPAN_EACH(const struct occupancy, occupant, schedule_lane(&match->schedule, cpu)->occupants, whole) {
        if (occupant->tid <= IDLE_TID)
            continue;
        struct span span = span_clip(occupant->span, whole);
        *LIST_ADD(pause->cpu_lanes, struct cpu_span) = (struct cpu_span){
            .start_ns = span.start_ns,
            .end_ns = span.end_ns,
            .cpu = cpu,
            .pid = thread_match_pid_of(match, occupant->tid),
            .tid = occupant->tid,
            .comm = thread_match_comm_of(match, occupant->tid),
            .kind = thread_match_kind_of(match, occupant->tid),
            .culprit = was_awaited(pause, cpu, span),
        };
    }
}

void lanes_draw(struct thread_match *match, const struct matched_thread *straggler, GHashTable *throttles,
                struct pause *pause)
{
    LIST_EACH(const struct matched_thread, matched, match->threads)
        if (matched->collects)
            draw_thread(match, matched, throttles, pause);
    if (straggler && !straggler->collects)
        draw_thread(match, straggler, throttles, pause);
    for (guint cpu = 0; cpu < list_length(match->schedule.lanes); cpu++)
        draw_cpu(match, cpu, pause);
}
