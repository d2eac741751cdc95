#include "converters/analysis/runtime/suspension.h"

#include "converters/analysis/model/schema.h"
#include "converters/base/name.h"

static void destroy_actor(void *data)
{
    struct actor *actor = data;

    list_clear(&actor->sightings);
    list_clear(&actor->tracer);
    list_clear(&actor->samples);
    list_clear(&actor->waits);
    g_free(actor);
}

static struct actor *find_actor(const struct suspension *suspension, int64_t tid)
{
    return g_hash_table_lookup(suspension->by_tid, &tid);
}

const struct actor *suspension_actor(const struct suspension *suspension, int64_t tid)
{
    return find_actor(suspension, tid);
}

static struct actor *reach_actor(struct suspension *suspension, int64_t tid)
{
    struct actor *actor = find_actor(suspension, tid);

    if (!actor) {
        actor = g_new(struct actor, 1);
        *actor = (struct actor){.tid = tid,
                                .heap = UNKNOWN,
                                .stopped_ns = UNKNOWN,
                                .resumed_ns = UNKNOWN,
                                .last_join_id = UNKNOWN};
        g_ptr_array_add(suspension->actors, actor);
        g_hash_table_insert(suspension->by_tid, &actor->tid, actor);
    }
    return actor;
}

struct suspension *suspension_create(int64_t start_ns, int64_t suspender, int64_t reason)
{
    struct suspension *suspension = g_new(struct suspension, 1);

    *suspension = (struct suspension){
        .span = {start_ns, FOREVER},
        .suspender = suspender,
        .reason = reason,
        .suspended_ns = UNKNOWN,
        .resumed_ns = UNKNOWN,
        .last_seen_ns = start_ns,
        .actors = g_ptr_array_new_with_free_func(destroy_actor),
        .by_tid = g_hash_table_new(g_int64_hash, g_int64_equal),
    };
    reach_actor(suspension, suspender)->collects = true;
    return suspension;
}

void suspension_destroy(struct suspension *suspension)
{
    if (!suspension)
        return;
    LIST_EACH(struct gc, gc, suspension->gcs)
        schema_finish(&gc_schema, gc);
    list_clear(&suspension->gcs);
    list_clear(&suspension->releases);
    list_clear(&suspension->arrivals);
    list_clear(&suspension->losses);
    g_hash_table_unref(suspension->by_tid);
    g_ptr_array_unref(suspension->actors);
    g_free(suspension);
}

static struct join open_join(int64_t id)
{
    return (struct join){id, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN};
}

static struct join *reach_join(struct suspension *suspension, int64_t id)
{
    LIST_EACH(struct join, join, suspension->arrivals)
        if (join->id == id)
            return join;

    struct join *join = LIST_ADD(suspension->arrivals, struct join);
    *join = open_join(id);
    return join;
}

static void release_join(struct suspension *suspension, const struct actor *actor, int64_t time_ns)
{
    struct join *join = reach_join(suspension, actor->last_join_id);

    join->tid = actor->tid;
    join->time_ns = time_ns;
    *LIST_ADD(suspension->releases, struct join) = *join;
    *join = open_join(join->id);
}

static void add_join(struct suspension *suspension, struct actor *actor, const struct runtime_event *event)
{
    const struct join_facts *join = &event->join;
    struct join_wait *wait = LIST_LAST(actor->waits, struct join_wait);
    bool waiting = wait && wait->span.end_ns == FOREVER;

    suspension->server = actor->collects = true;
    if (waiting)
        wait->span.end_ns = event->time_ns;
    if (join->role == TP_JOIN_RESTART) {
        if (!join->end)
            release_join(suspension, actor, event->time_ns);
        return;
    }

    actor->heap = join->heap;
    if (join->end) {
        /* A waiter can be so late in saying that it arrived that the join has been released. */
        struct join *next = reach_join(suspension, join->id);
        if (next->first_tid == actor->tid)
            *next = open_join(join->id);
        return;
    }
    actor->last_join_id = join->id;

    struct join *meeting = reach_join(suspension, join->id);
    if (join->role == TP_JOIN_WAITER) {
        *LIST_ADD(actor->waits, struct join_wait) = (struct join_wait){{event->time_ns, FOREVER}, join->id};
        meeting->latest_ns = event->time_ns;
        if (meeting->first_tid == UNKNOWN) {
            meeting->first_tid = actor->tid;
            meeting->first_ns = event->time_ns;
        }
    } else if (join->role == TP_JOIN_LAST && meeting->latest_ns != UNKNOWN) {
        actor->late_ns += event->time_ns - meeting->latest_ns;
    }
}

static void add_tracer_time(struct actor *actor, const struct runtime_event *event)
{
    const struct tracer_span *last = LIST_LAST(actor->tracer, struct tracer_span);
    struct span span = {event->time_ns - CLAMP(event->tracer.duration_ns, 0, event->time_ns), event->time_ns};

    if (last)
        span.start_ns = MAX(span.start_ns, last->span.end_ns);
    if (span_length(span))
        *LIST_ADD(actor->tracer, struct tracer_span) = (struct tracer_span){span, event->tracer.cpu_ns};
}

static void add_sample(struct suspension *suspension, const struct runtime_event *event)
{
    struct actor *subject = reach_actor(suspension, event->counters.subject);

    subject->collects = true;
    if (event->counters.cpu_ns >= 0)
        *LIST_ADD(subject->samples, struct counter_sample) =
            (struct counter_sample){event->time_ns, event->counters};
}

void suspension_add(struct suspension *suspension, const struct runtime_event *event)
{
    suspension->last_seen_ns = event->time_ns;
    if (event->type == RUNTIME_RANGES || event->type == RUNTIME_GENERATIONS)
        return;

    struct actor *actor = reach_actor(suspension, event->tid);
    if (event->cpu != UNKNOWN)
        *LIST_ADD(actor->sightings, struct sighting) = (struct sighting){event->time_ns, event->cpu};

    switch (event->type) {
    case RUNTIME_SUSPEND_END:
        suspension->suspended_ns = event->time_ns;
        break;
    case RUNTIME_THREAD_SUSPENDED:
        if (actor->tid != suspension->suspender && actor->stopped_ns == UNKNOWN) {
            actor->stopped_ns = event->time_ns;
            actor->name = name_intern(event->thread_name);
            suspension->stopped_threads++;
        }
        break;
    case RUNTIME_GC_BEGIN:
        actor->collects = true;
        suspension->server |= actor->tid != suspension->suspender;
        suspension->starts_background_gc |= event->begin.kind == TP_GC_BACKGROUND;
        break;
    case RUNTIME_JOIN:
        add_join(suspension, actor, event);
        break;
    case RUNTIME_TRACER_TIME:
        add_tracer_time(actor, event);
        break;
    case RUNTIME_THREAD_COUNTERS:
        add_sample(suspension, event);
        break;
    case RUNTIME_CGROUP_COUNTERS:
        *(suspension->cgroup_samples++ ? &suspension->cgroup_after : &suspension->cgroup_before) =
            event->cgroup;
        break;
    default:
        break;
    }
}

bool suspension_add_restart(struct suspension *suspension, const struct runtime_event *event)
{
    struct actor *actor = find_actor(suspension, event->tid);

    if (!actor)
        return false;
    if (event->type == RUNTIME_RESUME_END && actor->tid == suspension->suspender &&
        suspension->resumed_ns == UNKNOWN) {
        suspension->resumed_ns = event->time_ns;
        return true;
    }
    if (event->type == RUNTIME_THREAD_RESUMED && actor->stopped_ns != UNKNOWN &&
        actor->resumed_ns == UNKNOWN) {
        actor->resumed_ns = event->time_ns;
        suspension->stopped_threads--;
        return true;
    }
    /* The callback that ends the pause reports its own time once it is over. */
    if (event->type == RUNTIME_TRACER_TIME &&
        event->time_ns - event->tracer.duration_ns < suspension->span.end_ns)
        add_tracer_time(actor, event);
    return false;
}

void suspension_add_earlier_sample(struct suspension *suspension, const struct counter_sample *sample)
{
    struct actor *actor = find_actor(suspension, sample->counters.subject);

    if (actor && actor->tid != suspension->suspender && actor->samples && actor->heap != UNKNOWN)
        g_array_prepend_vals(actor->samples, sample, 1);
}

int64_t actor_tracer_ns(const struct actor *actor, struct span span)
{
    int64_t total_ns = 0;

    SPAN_EACH(const struct tracer_span, callback, actor->tracer, span)
        total_ns += span_overlap(callback->span, span);
    return total_ns;
}

int64_t suspension_settled_ns(const struct suspension *suspension)
{
    int64_t settled_ns = MAX(suspension->span.end_ns, suspension->resumed_ns);

    ACTOR_EACH(actor, suspension)
        settled_ns = MAX(settled_ns, actor->resumed_ns);
    return settled_ns;
}

struct span suspension_collecting(const struct suspension *suspension)
{
    int64_t start_ns = suspension->suspended_ns;

    return (struct span){start_ns == UNKNOWN ? suspension->span.end_ns : start_ns, suspension->span.end_ns};
}

bool suspension_lacks_joins(const struct suspension *suspension)
{
    return suspension->server && list_length(suspension->gcs) && !suspension->releases;
}

int64_t suspension_throttled_ns(const struct suspension *suspension)
{
    const struct tp_cgroup_counters *before = &suspension->cgroup_before;
    const struct tp_cgroup_counters *after = &suspension->cgroup_after;

    if (suspension->cgroup_samples && before->quota_us == 0)
        return 0;
    if (suspension->cgroup_samples < 2 || before->throttled_ns < 0 ||
        after->throttled_ns < before->throttled_ns)
        return UNKNOWN;
    return after->throttled_ns - before->throttled_ns;
}
