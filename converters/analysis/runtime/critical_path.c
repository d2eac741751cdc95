#include "converters/analysis/runtime/critical_path.h"

/* gc_join_scan_dependent_handles, the first join after the marking. */
#define JOIN_AFTER_MARKING 4

/* Arrivals count as together if they span no more than this fraction of the work before them. */
#define TOGETHER_DIVISOR 8

/* The thread's last wait that began before `time_ns`. */
static const struct join_wait *wait_before(const struct runtime_thread *thread, int64_t time_ns)
{
    guint index = span_search(thread->waits, time_ns);

    if (index < list_length(thread->waits) &&
        LIST_AT(thread->waits, struct join_wait, index)->span.start_ns < time_ns)
        index++;
    /* Waits of no length can end at that very time. */
    while (index && LIST_AT(thread->waits, struct join_wait, index - 1)->span.start_ns >= time_ns)
        index--;
    return index ? LIST_AT(thread->waits, struct join_wait, index - 1) : NULL;
}

/* The last release of that join by another thread, up to `time_ns`. */
static const struct join *release_before(const struct suspension *suspension, int64_t tid, int64_t id,
                                         int64_t time_ns)
{
    for (guint i = list_search(suspension->releases, offsetof(struct join, time_ns), time_ns); i-- > 0;) {
        const struct join *release = LIST_AT(suspension->releases, struct join, i);
        if (release->id == id && release->tid != tid)
            return release;
    }
    return NULL;
}

/* Adds a leg to a path that is built backwards, taking it from the end of `rest`. */
static void step_back(GArray *legs, struct span *rest, int64_t to_ns, const struct runtime_thread *thread,
                      enum leg_kind kind)
{
    struct leg leg = {{CLAMP(to_ns, rest->start_ns, rest->end_ns), rest->end_ns}, thread, kind};

    if (span_length(leg.span))
        g_array_append_val(legs, leg);
    rest->end_ns = leg.span.start_ns;
}

/* A thread that was not the suspender slept until the GC began, and has no work before its first join. */
static void step_to_start(GArray *legs, struct span *rest, const struct suspension *suspension,
                          const struct runtime_thread *thread)
{
    int64_t first_event_ns = -FOREVER;

    if (thread->tid != suspension->suspender && thread->heap != UNKNOWN && list_length(thread->sightings) &&
        !suspension->starts_background_gc)
        first_event_ns = LIST_AT(thread->sightings, struct sighting, 0)->time_ns;
    step_back(legs, rest, first_event_ns, thread, LEG_WORKING);
    step_back(legs, rest, -FOREVER, thread, LEG_WAKING);
}

/* The thread's CPU time between its first sample in the span and the first after it. */
static int64_t cpu_time_ns(const struct runtime_thread *thread, struct span span)
{
    guint first = runtime_thread_sample_from(thread, span.start_ns);
    guint last = MAX(runtime_thread_sample_from(thread, span.end_ns), first + 1);

    if (last >= list_length(thread->samples))
        return 0;
    return LIST_AT(thread->samples, struct counter_sample, last)->counters.cpu_ns -
           LIST_AT(thread->samples, struct counter_sample, first)->counters.cpu_ns;
}

/*
 * In a large full GC, threads that have marked their share spin and take work from the others, and all
 * leave together when none is left. Who is last then says nothing, so the busiest stands for them all.
 * Returns that one, or NULL if this join did not end such a phase.
 */
static const struct runtime_thread *busiest_marker(const struct suspension *suspension,
                                                   const struct join *release)
{
    if (release->id != JOIN_AFTER_MARKING || release->first_tid == UNKNOWN ||
        release == LIST_AT(suspension->releases, struct join, 0))
        return NULL;

    struct span marking = {release[-1].time_ns, release->first_ns};
    const struct runtime_thread *busiest = NULL;
    int64_t most_ns = 0;
    if (release->time_ns - release->first_ns >= span_length(marking) / TOGETHER_DIVISOR)
        return NULL;
    RUNTIME_THREAD_EACH(thread, suspension) {
        if (thread->heap != UNKNOWN && cpu_time_ns(thread, marking) > most_ns) {
            most_ns = cpu_time_ns(thread, marking);
            busiest = thread;
        }
    }
    return busiest;
}

static void reverse(GArray *legs)
{
    for (guint i = 0; i < legs->len / 2; i++) {
        struct leg early = *LIST_AT(legs, struct leg, legs->len - 1 - i);
        *LIST_AT(legs, struct leg, legs->len - 1 - i) = *LIST_AT(legs, struct leg, i);
        *LIST_AT(legs, struct leg, i) = early;
    }
}

GArray *critical_path(const struct suspension *suspension, const struct runtime_thread *thread,
                      struct span span)
{
    GArray *legs = g_array_new(FALSE, FALSE, sizeof(struct leg));

    while (span_length(span)) {
        const struct join_wait *wait = wait_before(thread, span.end_ns);
        if (!wait) {
            step_to_start(legs, &span, suspension, thread);
            break;
        }

        step_back(legs, &span, wait->span.end_ns, thread, LEG_WORKING);
        const struct join *release = release_before(suspension, thread->tid, wait->id, span.end_ns);
        if (!release) {
            step_back(legs, &span, wait->span.start_ns, thread, LEG_LOST);
        } else if (release->time_ns < wait->span.start_ns) {
            /* It was held up between counting itself in and saying so, and never had to wait. */
            step_back(legs, &span, wait->span.start_ns, thread, LEG_WORKING);
        } else {
            step_back(legs, &span, release->time_ns, thread, LEG_WAKING);
            thread = suspension_thread(suspension, release->tid);

            const struct runtime_thread *marker = busiest_marker(suspension, release);
            if (marker) {
                step_back(legs, &span, release->first_ns, thread, LEG_WORKING);
                thread = marker;
            }
        }
    }
    reverse(legs);
    return legs;
}
