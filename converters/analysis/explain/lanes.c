#include "converters/analysis/explain/lanes.h"

#include "converters/analysis/explain/throttling.h"
#include "converters/analysis/runtime/critical_path.h"

/* Shortens `span` so that it is wholly inside or wholly outside `other`, and says which. */
static bool cut_at(struct span *span, struct span other)
{
    bool inside = span_holds(other, span->start_ns);

    if (inside || other.start_ns > span->start_ns)
        span->end_ns = MIN(span->end_ns, inside ? other.end_ns : other.start_ns);
    return inside;
}

static void draw_thread(struct scene *scene, const struct player *player, GArray *throttles,
                        struct pause *pause)
{
    struct span rest = scene->suspension->span;
    GArray *waits = player->actor ? player->actor->waits : NULL;
    struct thread_span lane = {
        .tid = scene_own_tid(scene, player),
        .name = scene_name_of(scene, player),
        .heap = player->actor ? player->actor->heap : UNKNOWN,
    };

    if (schedule_time_in(&scene->schedule, player->host_tid, rest, THREAD_UNKNOWN) == span_length(rest))
        return;
    while (span_length(rest)) {
        const struct state_span *state = schedule_state_at(&scene->schedule, player->host_tid, rest.start_ns);
        struct span step = span_clip(state->span, rest);

        lane.state = state->state;
        lane.joining = false;
        LIST_EACH(const struct throttle, throttle, throttles)
            if (state->state == THREAD_RUNNABLE && throttle->cpu == state->cpu &&
                cut_at(&step, throttle->span))
                lane.state = THREAD_THROTTLED;
        LIST_EACH(const struct join_wait, wait, waits)
            lane.joining |= cut_at(&step, wait->span);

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

static void draw_cpu(const struct scene *scene, int64_t cpu, struct pause *pause)
{
    struct span whole = scene->suspension->span;

    SPAN_EACH(const struct occupancy, occupant, schedule_lane(&scene->schedule, cpu)->occupants, whole) {
        if (occupant->tid <= IDLE_TID)
            continue;
        struct span span = span_clip(occupant->span, whole);
        *LIST_ADD(pause->cpu_lanes, struct cpu_span) = (struct cpu_span){
            .start_ns = span.start_ns,
            .end_ns = span.end_ns,
            .cpu = cpu,
            .pid = scene_pid_of(scene, occupant->tid),
            .tid = occupant->tid,
            .comm = scene_comm_of(scene, occupant->tid),
            .kind = scene_kind_of(scene, occupant->tid),
            .culprit = was_awaited(pause, cpu, span),
        };
    }
}

void lanes_draw(struct scene *scene, const struct player *straggler, GArray *throttles, struct pause *pause)
{
    LIST_EACH(const struct player, player, scene->players)
        if (player->collects)
            draw_thread(scene, player, throttles, pause);
    if (straggler && !straggler->collects)
        draw_thread(scene, straggler, throttles, pause);
    for (guint cpu = 0; cpu < list_length(scene->schedule.lanes); cpu++)
        draw_cpu(scene, cpu, pause);
}
