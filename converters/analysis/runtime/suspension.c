#include "converters/analysis/runtime/suspension.h"

#include "converters/analysis/model/schema.h"
#include "converters/base/name.h"

static void destroy_thread(void *data)
{
    struct runtime_thread *thread = data;

    list_clear(&thread->sightings);
    list_clear(&thread->tracer);
    list_clear(&thread->samples);
    list_clear(&thread->waits);
    g_free(thread);
}

static struct runtime_thread *find_thread(const struct suspension *suspension, int64_t tid)
{
    return g_hash_table_lookup(suspension->by_tid, &tid);
}

const struct runtime_thread *suspension_thread(const struct suspension *suspension, int64_t tid)
{
    return find_thread(suspension, tid);
}

static struct runtime_thread *reach_thread(struct suspension *suspension, int64_t tid)
{
    struct runtime_thread *thread = find_thread(suspension, tid);

    if (!thread) {
        thread = g_new(struct runtime_thread, 1);
        *thread = (struct runtime_thread){.tid = tid,
                                          .heap = UNKNOWN,
                                          .stopped_ns = UNKNOWN,
                                          .resumed_ns = UNKNOWN,
                                          .last_join_id = UNKNOWN};
        g_ptr_array_add(suspension->threads, thread);
        g_hash_table_insert(suspension->by_tid, &thread->tid, thread);
    }
    return thread;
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
        .threads = g_ptr_array_new_with_free_func(destroy_thread),
        .by_tid = g_hash_table_new(g_int64_hash, g_int64_equal),
    };
    reach_thread(suspension, suspender)->collects = true;
    return suspension;
}

void suspension_destroy(struct suspension *suspension)
{
    if (!suspension)
        return;
    LIST_EACH(struct gc, gc, suspension->gcs)
        schema_finish(&gc_schema, gc);
    list_clear(&suspension->gcs);
    g_clear_pointer(&suspension->gc_logs, g_ptr_array_unref);
    list_clear(&suspension->releases);
    list_clear(&suspension->arrivals);
    list_clear(&suspension->losses);
    g_hash_table_unref(suspension->by_tid);
    g_ptr_array_unref(suspension->threads);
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

static void release_join(struct suspension *suspension, const struct runtime_thread *thread, int64_t time_ns)
{
    struct join *join = reach_join(suspension, thread->last_join_id);

    join->tid = thread->tid;
    join->time_ns = time_ns;
    *LIST_ADD(suspension->releases, struct join) = *join;
    *join = open_join(join->id);
}

static void add_join(struct suspension *suspension, struct runtime_thread *thread,
                     const struct runtime_event *event)
{
    const struct join_facts *join = &event->join;
    struct join_wait *wait = LIST_LAST(thread->waits, struct join_wait);
    bool waiting = wait && wait->span.end_ns == FOREVER;

    suspension->server = thread->collects = true;
    if (waiting)
        wait->span.end_ns = event->time_ns;
    if (join->role == TP_JOIN_RESTART) {
        if (!join->end)
            release_join(suspension, thread, event->time_ns);
        return;
    }

    thread->heap = join->heap;
    if (join->end) {
        /* A waiter can be so late in saying that it arrived that the join has been released. */
        struct join *next = reach_join(suspension, join->id);
        if (next->first_tid == thread->tid)
            *next = open_join(join->id);
        return;
    }
    thread->last_join_id = join->id;

    struct join *meeting = reach_join(suspension, join->id);
    if (join->role == TP_JOIN_WAITER) {
        *LIST_ADD(thread->waits, struct join_wait) = (struct join_wait){{event->time_ns, FOREVER}, join->id};
        meeting->latest_ns = event->time_ns;
        if (meeting->first_tid == UNKNOWN) {
            meeting->first_tid = thread->tid;
            meeting->first_ns = event->time_ns;
        }
    } else if (join->role == TP_JOIN_LAST && meeting->latest_ns != UNKNOWN) {
        thread->late_ns += event->time_ns - meeting->latest_ns;
    }
}

static void add_tracer_time(struct runtime_thread *thread, const struct runtime_event *event)
{
    const struct tracer_span *last = LIST_LAST(thread->tracer, struct tracer_span);
    struct span span = {event->time_ns - CLAMP(event->tracer.duration_ns, 0, event->time_ns), event->time_ns};
    int64_t measured_ns = span_length(span) - CLAMP(event->tracer.estimated_ns, 0, span_length(span));

    if (last)
        span.start_ns = MAX(span.start_ns, last->span.end_ns);
    if (span_length(span))
        *LIST_ADD(thread->tracer, struct tracer_span) =
            (struct tracer_span){span, event->tracer.cpu_ns, MAX(span_length(span) - measured_ns, 0)};
}

static void add_sample(struct suspension *suspension, const struct runtime_event *event)
{
    struct runtime_thread *subject = reach_thread(suspension, event->counters.subject);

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

    struct runtime_thread *thread = reach_thread(suspension, event->tid);
    if (event->cpu != UNKNOWN)
        *LIST_ADD(thread->sightings, struct sighting) = (struct sighting){event->time_ns, event->cpu};

    switch (event->type) {
    case RUNTIME_SUSPEND_END:
        suspension->suspended_ns = event->time_ns;
        break;
    case RUNTIME_SUSPEND_CALLER:
        suspension->caller = name_intern(event->thread_name);
        break;
    case RUNTIME_THREAD_SUSPENDED:
        if (thread->tid != suspension->suspender && thread->stopped_ns == UNKNOWN) {
            thread->stopped_ns = event->time_ns;
            thread->name = name_intern(event->thread_name);
            suspension->stopped_threads++;
        }
        break;
    case RUNTIME_GC_BEGIN:
        thread->collects = true;
        suspension->server |= thread->tid != suspension->suspender;
        suspension->starts_background_gc |= event->begin.kind == TP_GC_BACKGROUND;
        break;
    case RUNTIME_JOIN:
        add_join(suspension, thread, event);
        break;
    case RUNTIME_TRACER_TIME:
        add_tracer_time(thread, event);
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
    struct runtime_thread *thread = find_thread(suspension, event->tid);

    if (!thread)
        return false;
    if (event->type == RUNTIME_RESUME_END && thread->tid == suspension->suspender &&
        suspension->resumed_ns == UNKNOWN) {
        suspension->resumed_ns = event->time_ns;
        return true;
    }
    if (event->type == RUNTIME_THREAD_RESUMED && thread->stopped_ns != UNKNOWN &&
        thread->resumed_ns == UNKNOWN) {
        thread->resumed_ns = event->time_ns;
        suspension->stopped_threads--;
        return true;
    }
    /* The callback that ends the pause reports its own time once it is over. */
    if (event->type == RUNTIME_TRACER_TIME &&
        event->time_ns - event->tracer.duration_ns < suspension->span.end_ns)
        add_tracer_time(thread, event);
    return false;
}

void suspension_add_earlier_sample(struct suspension *suspension, const struct counter_sample *sample)
{
    struct runtime_thread *thread = find_thread(suspension, sample->counters.subject);

    if (thread && thread->tid != suspension->suspender && thread->samples && thread->heap != UNKNOWN)
        g_array_prepend_vals(thread->samples, sample, 1);
}

int64_t runtime_thread_tracer_ns(const struct runtime_thread *thread, struct span span)
{
    int64_t total_ns = 0;

    SPAN_EACH(const struct tracer_span, callback, thread->tracer, span)
        total_ns += span_overlap(callback->span, span);
    return total_ns;
}

guint runtime_thread_sample_from(const struct runtime_thread *thread, int64_t time_ns)
{
    return list_search(thread->samples, offsetof(struct counter_sample, time_ns), time_ns);
}

int64_t suspension_settled_ns(const struct suspension *suspension)
{
    int64_t settled_ns = MAX(suspension->span.end_ns, suspension->resumed_ns);

    RUNTIME_THREAD_EACH(thread, suspension)
        settled_ns = MAX(settled_ns, thread->resumed_ns);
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

bool suspension_may_miss_quota(const struct suspension *suspension)
{
    return suspension_throttled_ns(suspension) == UNKNOWN || suspension->cgroup_before.all_seen == 0;
}
