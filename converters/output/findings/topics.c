#include "converters/output/findings/topics.h"

#include "converters/base/duration.h"
#include "converters/output/words/gc_settings.h"
#include "converters/output/words/names.h"

/* Left to itself, the runtime gives a heap more than this, unless it misjudges the processor's cache. */
#define SMALL_BUDGET_BYTES (2 << 20)

/* A small budget matters if there are this many GCs under it, and they come this close together. */
#define MANY_GCS 50
#define OFTEN_NS (10 * MILLISECOND_NS)

#define NEAR_LIMIT_PERCENT 80

static void finish_topic(void *data)
{
    ranking_finish(&((struct topic *)data)->callers);
    ranking_finish(&((struct topic *)data)->types);
}

/* What is kept for each process while its pauses are booked. */
struct process_state {
    int64_t heap_limit_bytes;
    int64_t frequent_gcs; /* Those under a small budget that closely followed another. */
    int64_t last_gc_ns;
    int64_t last_background_gc;
};

/* The topic, with the time added to it. Its address holds until the next call. */
static struct topic *book(GArray *topics, struct topic key, const struct pause *pause, int64_t ns)
{
    struct topic *topic = NULL;

    LIST_EACH(struct topic, each, topics)
        if (each->subject == key.subject && each->value == key.value && each->request == key.request)
            topic = each;
    if (!topic)
        *(topic = LIST_ADD(topics, struct topic)) = key;
    topic->ns += ns;
    topic->pauses++;
    if (!topic->worst || ns > topic->worst_ns) {
        topic->worst = pause;
        topic->worst_ns = ns;
    }
    return topic;
}

static void add_types(struct topic *topic, const struct gc *gc)
{
    LIST_EACH(const struct survivor, survivor, gc->survivors)
        ranking_add(&topic->types, survivor->type, MAX(survivor->bytes, 0));
    topic->samples += gc->survivors ? MAX(gc->survivor_samples, 0) : 0;
}

static bool has_small_budget(const struct gc *gc)
{
    return gc->why == WHY_BUDGET && gc->generation < 2 && gc->gen0_budget_bytes != UNKNOWN &&
           gc->gen0_budget_bytes <= SMALL_BUDGET_BYTES;
}

/* The topic of a GC that need not have run. False for one that ran in the ordinary way. */
static bool choose_topic(const struct gc *gc, const struct process_state *state, struct topic *key)
{
    bool near_limit = state->heap_limit_bytes != UNKNOWN &&
                      gc->heap_bytes / NEAR_LIMIT_PERCENT >= state->heap_limit_bytes / 100;

    if (gc->why == WHY_REQUESTED || gc->why == WHY_TOOL)
        *key = (struct topic){.subject = SUBJECT_WHY, .value = (int)gc->why, .request = gc->request};
    else if (near_limit && (gc->generation == 2 || gc->why == WHY_MEMORY_LIMIT))
        *key = (struct topic){.subject = SUBJECT_HEAP_LIMIT};
    else if (gc->why == WHY_MEMORY_LIMIT ||
             (gc->generation == 2 && (gc->why == WHY_LARGE_OBJECTS || gc->why == WHY_FRAGMENTATION)))
        *key = (struct topic){.subject = SUBJECT_WHY, .value = (int)gc->why};
    else if (has_small_budget(gc) && state->frequent_gcs >= MANY_GCS)
        *key = (struct topic){.subject = SUBJECT_SMALL_BUDGET};
    else
        return false;
    return true;
}

/* With no evidence of the scheduler, that is more than the `gc` part. */
static int64_t collecting_ns(const struct pause *pause)
{
    int64_t ns = 0;

    if (pause->cause == CAUSE_UNRECORDED)
        return pause->parts_ns[PART_GC];
    for (enum cause cause = CAUSE_SURVIVORS; cause <= CAUSE_UNKNOWN; cause++)
        ns += MAX(pause->causes_ns[cause], 0);
    return ns;
}

/* What helps differs by generation, so the example comes from the GCs that took the more time. */
static void add_to_share(struct topic *topic, bool full, const struct pause *pause, int64_t ns)
{
    struct topic_share *share = &topic->shares[full];

    share->ns += ns;
    if (ns > share->worst_ns)
        *share = (struct topic_share){share->ns, pause, ns};
    share = &topic->shares[topic->shares[1].ns > topic->shares[0].ns];
    topic->worst = share->worst;
    topic->worst_ns = share->worst_ns;
}

static void book_causes(GArray *topics, const struct pause *pause)
{
    const struct gc *gc = summary_main_gc(pause);

    if (pause->cause == CAUSE_UNRECORDED)
        book(topics, (struct topic){.subject = SUBJECT_CAUSE, .value = CAUSE_UNKNOWN}, pause,
             collecting_ns(pause));
    /* Any GC spends some microseconds on each kind of root, and nobody can change that. */
    if (pause->cause == CAUSE_NONE) {
        book(topics, (struct topic){.subject = SUBJECT_CAUSE, .value = CAUSE_NONE}, pause,
             collecting_ns(pause));
        return;
    }
    for (enum cause cause = CAUSE_SURVIVORS; cause <= CAUSE_UNKNOWN; cause++) {
        if (pause->causes_ns[cause] <= 0)
            continue;
        struct topic *topic = book(topics, (struct topic){.subject = SUBJECT_CAUSE, .value = (int)cause},
                                   pause, pause->causes_ns[cause]);
        /* Nearly every GC has a little of each cause, and only those that it matters in are counted. */
        topic->pauses -= pause->causes_ns[cause] * 5 < collecting_ns(pause);
        if (gc)
            add_types(topic, gc);
        add_to_share(topic, gc && gc->generation == 2, pause, pause->causes_ns[cause]);
    }
}

/* A background GC sets off the young one that shares its first pause, so it is the one to ask. */
static void book_collecting(GArray *topics, const struct pause *pause, struct process_state *state)
{
    struct topic key;

    LIST_EACH(const struct gc, gc, pause->gcs) {
        if (!choose_topic(gc, state, &key))
            continue;
        struct topic *topic = book(topics, key, pause, collecting_ns(pause));
        bool counted = gc->kind == GC_BACKGROUND && gc->number == state->last_background_gc;
        if (gc->kind == GC_BACKGROUND)
            state->last_background_gc = gc->number;
        topic->gcs += !counted;
        topic->full_gcs += !counted && gc->generation == 2;
        if (!counted)
            ranking_add(&topic->callers, name_own_frame(gc->stack), MAX(collecting_ns(pause), 1));
        for (enum cause cause = CAUSE_SURVIVORS; cause <= CAUSE_UNKNOWN; cause++)
            topic->causes_ns[cause] += MAX(pause->causes_ns[cause], 0);
        add_types(topic, gc);
        return;
    }
    book_causes(topics, pause);
}

static void book_pause(GArray *topics, const struct pause *pause, struct process_state *state)
{
    /* Without the suspension there would have been no wait in it either. */
    if (pause->cause == CAUSE_NO_GC) {
        book(topics, (struct topic){.subject = SUBJECT_SUSPENSIONS, .request = pause->request}, pause,
             pause->duration_ns);
        return;
    }
    book_collecting(topics, pause, state);
    for (enum part part = PART_TRACER; part < PART_COUNT; part++) {
        int64_t ns = pause->parts_ns[part] -
                     (part == PART_UNKNOWN ? collecting_ns(pause) - pause->parts_ns[PART_GC] : 0);
        if (ns <= 0)
            continue;
        struct topic *topic =
            book(topics, (struct topic){.subject = SUBJECT_PART, .value = (int)part}, pause, ns);
        topic->pauses -= ns * 20 < pause->duration_ns;
        topic->quota_possible_ns += part == PART_RUNQUEUE && pause->quota_possible ? ns : 0;
    }
}

GArray *topics_list(const struct report *report)
{
    GArray *topics = g_array_new(FALSE, TRUE, sizeof(struct topic));
    struct process_state *states = g_new0(struct process_state, list_length(report->processes) + 1);

    g_array_set_clear_func(topics, finish_topic);
    for (guint i = 0; i < list_length(report->processes); i++)
        states[i].heap_limit_bytes = gc_settings_heap_limit(report_process_at(report, i));
    LIST_EACH(const struct pause, pause, report->pauses) {
        const struct gc *gc = summary_main_gc(pause);
        struct process_state *own = &states[pause->process];
        if (!gc)
            continue;
        own->frequent_gcs += has_small_budget(gc) && pause->start_ns - own->last_gc_ns < OFTEN_NS;
        own->last_gc_ns = pause->start_ns + pause->duration_ns;
    }
    LIST_EACH(const struct pause, pause, report->pauses)
        book_pause(topics, pause, &states[pause->process]);
    g_free(states);
    return topics;
}
