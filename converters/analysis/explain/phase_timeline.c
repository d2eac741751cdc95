#include "converters/analysis/explain/phase_timeline.h"

#include "converters/analysis/runtime/critical_path.h"

/* gc_join_begin_relocate_phase */
#define JOIN_BEFORE_RELOCATING 15

struct builder {
    struct phase_timeline *timeline;
    const struct suspension *suspension;
    const struct gc_log *log;
    int64_t now_ns; /* How far the timeline has got. */
    int64_t end_ns;
};

static int64_t from_us(int64_t us)
{
    return CLAMP(us, 0, UINT32_MAX) * MICROSECOND_NS;
}

static void until(struct builder *builder, int64_t end_ns, enum phase phase)
{
    struct phase_span *last = LIST_LAST(builder->timeline->spans, struct phase_span);

    end_ns = MIN(end_ns, builder->end_ns);
    if (end_ns <= builder->now_ns)
        return;
    if (last && last->end_ns == builder->now_ns && last->phase == phase)
        last->end_ns = end_ns;
    else if (phase != PHASE_OTHER)
        *LIST_ADD(builder->timeline->spans, struct phase_span) =
            (struct phase_span){builder->now_ns, end_ns, phase};
    builder->now_ns = end_ns;
}

static void lasting(struct builder *builder, int64_t us, enum phase phase)
{
    until(builder, builder->now_ns + from_us(us), phase);
}

/* Work that one heap takes from another belongs to the root that led to it, which `stolen` stands for. */
static enum phase phase_of_root(int64_t root, enum phase stolen)
{
    switch (root) {
    case TP_ROOT_STACKS:
        return PHASE_STACKS;
    case TP_ROOT_HANDLES:
    case TP_ROOT_SIZED_REFS:
        return PHASE_HANDLES;
    case TP_ROOT_CARDS:
        return PHASE_CARDS;
    case TP_ROOT_DEPENDENT_HANDLES:
        return PHASE_DEPENDENT_HANDLES;
    case TP_ROOT_FINALIZER_QUEUE:
    case TP_ROOT_NEWLY_FINALIZABLE:
        return PHASE_FINALIZATION;
    case TP_ROOT_STOLEN:
        return stolen;
    default:
        return PHASE_OTHER;
    }
}

/* What the marks say of all heaps together. A join follows each of the two moments, so all pass them
 * together. */
struct marking {
    int64_t roots_end_ns; /* The last heap has marked all that strong roots and dependent handles lead to. */
    int64_t finalizers_end_ns; /* The last has found the objects to be finalized. */
    int64_t latest_tid;        /* The last to be done with its own roots. */
    int64_t heaps_done;
    enum phase richest; /* The root that led to the most. */
};

static struct marking survey_marks(const struct gc_log *log)
{
    struct marking marking = {UNKNOWN, UNKNOWN, UNKNOWN, 0, PHASE_OTHER};
    int64_t most_bytes = UNKNOWN;

    LIST_EACH(const struct root_mark, each, log->marks) {
        int64_t root = each->mark.root;
        if (root == TP_ROOT_NEWLY_FINALIZABLE) {
            marking.finalizers_end_ns = each->time_ns;
            marking.heaps_done++;
        } else if (root == TP_ROOT_DEPENDENT_HANDLES) {
            if (!marking.heaps_done)
                marking.roots_end_ns = each->time_ns;
        } else if (root != TP_ROOT_STOLEN) {
            marking.latest_tid = each->tid;
            if (each->mark.promoted_bytes > most_bytes) {
                most_bytes = each->mark.promoted_bytes;
                marking.richest = phase_of_root(root, PHASE_OTHER);
            }
        }
    }
    return marking;
}

static bool has_marks_of(const struct gc_log *log, int64_t tid)
{
    LIST_EACH(const struct root_mark, each, log->marks)
        if (each->tid == tid)
            return true;
    return false;
}

/* The thread that has the most of the critical path while the roots are marked. */
static int64_t choose_marker(const struct gc_log *log, const GArray *legs, struct span roots,
                             int64_t otherwise)
{
    const struct leg *longest = NULL;

    LIST_EACH(const struct leg, leg, legs)
        if (leg->kind == LEG_WORKING &&
            span_overlap(leg->span, roots) > (longest ? span_overlap(longest->span, roots) : 0))
            longest = leg;
    return longest && has_marks_of(log, longest->thread->tid) ? longest->thread->tid : otherwise;
}

static void count_promoted(struct builder *builder, enum phase richest)
{
    const struct gc_log *log = builder->log;
    guint heaps = (guint)log->history.heaps;
    int64_t *bytes = g_new0(int64_t, (size_t)heaps * PHASE_COUNT);
    int64_t most[PHASE_COUNT] = {0};

    LIST_EACH(const struct root_mark, each, log->marks) {
        enum phase phase = phase_of_root(each->mark.root, richest);
        int64_t *sum = &bytes[(uint64_t)each->mark.heap % heaps * PHASE_COUNT + phase];
        *sum += CLAMP(each->mark.promoted_bytes, 0, INT64_C(1) << 44);
        most[phase] = MAX(most[phase], *sum);
    }
    for (enum phase phase = 0; phase < PHASE_COUNT; phase++)
        builder->timeline->promoted_bytes[phase] += most[phase];
    g_free(bytes);
}

/*
 * Between planning and relocating, the runtime walks the survivors for whoever traces ranges, and counts that
 * in neither. The walk is over at a join, or else with the last range.
 */
static int64_t relocating_from_ns(const struct builder *builder)
{
    const struct gc_log *log = builder->log;
    int64_t latest_ns = log->history_ns - from_us(log->history.relocate_us);

    /* .NET 8 and earlier give a time for compacting that is longer than the GC. That phase then takes what is
     * left. */
    if (from_us(log->history.compact_us) <= log->history_ns - log->begin_ns)
        latest_ns -= from_us(log->history.compact_us);
    struct span gap = {builder->now_ns, latest_ns};
    int64_t from_ns = MIN(log->last_range_ns, latest_ns);

    LIST_EACH(const struct join, release, builder->suspension->releases)
        if (release->id == JOIN_BEFORE_RELOCATING && release->time_ns > log->begin_ns &&
            release->time_ns < log->history_ns)
            return MIN(release->time_ns, latest_ns);
    RUNTIME_THREAD_EACH(thread, builder->suspension)
        SPAN_EACH(const struct tracer_span, callback, thread->tracer, gap)
            from_ns = MAX(from_ns, MIN(callback->span.end_ns, latest_ns));
    return from_ns;
}

static void add_later_phases(struct builder *builder)
{
    const struct tp_gc_history *history = &builder->log->history;

    lasting(builder, history->long_weak_us, PHASE_WEAK_HANDLES);
    lasting(builder, history->plan_us, PHASE_PLAN);
    if (history->sweep_us != UNKNOWN) {
        lasting(builder, history->sweep_us, PHASE_SWEEP);
        return;
    }
    until(builder, relocating_from_ns(builder), PHASE_OTHER);
    lasting(builder, history->relocate_us, PHASE_RELOCATE);
    lasting(builder, history->compact_us, PHASE_COMPACT);
}

static void add_roots(struct builder *builder, int64_t tid, const struct marking *marking)
{
    LIST_EACH(const struct root_mark, each, builder->log->marks)
        if (each->tid == tid && each->time_ns < marking->roots_end_ns &&
            each->mark.root != TP_ROOT_DEPENDENT_HANDLES)
            until(builder, each->time_ns, phase_of_root(each->mark.root, marking->richest));
}

static bool add_blocking(struct builder *builder, const GArray *legs, int64_t *marker)
{
    const struct gc_log *log = builder->log;
    const struct tp_gc_history *history = &log->history;
    struct marking marking = survey_marks(log);

    if (history->plan_us == UNKNOWN || marking.roots_end_ns == UNKNOWN || !marking.heaps_done ||
        marking.heaps_done != history->heaps)
        return false;
    struct span roots = {marking.roots_end_ns - from_us(history->sized_refs_us) -
                             from_us(history->mark_roots_us),
                         marking.roots_end_ns};

    *marker = choose_marker(log, legs, roots, marking.latest_tid);
    builder->end_ns = MIN(builder->end_ns, log->history_ns);
    count_promoted(builder, marking.richest);
    until(builder, MAX(roots.start_ns, log->begin_ns), PHASE_OTHER);
    add_roots(builder, *marker, &marking);
    /* If that heap was done before another, it waited for the other's roots, and not for dependent handles.
     */
    add_roots(builder, marking.latest_tid, &marking);
    until(builder, roots.end_ns, PHASE_DEPENDENT_HANDLES);

    /* The runtime's time for finalization includes a second look at the dependent handles. */
    int64_t finalized_ns = roots.end_ns + from_us(history->short_weak_us) + from_us(history->finalization_us);
    lasting(builder, history->short_weak_us, PHASE_WEAK_HANDLES);
    until(builder, marking.finalizers_end_ns, PHASE_FINALIZATION);
    until(builder, finalized_ns, PHASE_DEPENDENT_HANDLES);
    add_later_phases(builder);
    return true;
}

/* A background GC has no marks, and one time for all its roots. Of its first pause it tells nothing. */
static bool add_second_pause(struct builder *builder)
{
    const struct tp_gc_history *history = &builder->log->history;

    if (history->mark_roots_us == UNKNOWN)
        return false;
    lasting(builder, history->sized_refs_us + history->mark_roots_us, PHASE_OTHER);
    lasting(builder, history->short_weak_us, PHASE_WEAK_HANDLES);
    lasting(builder, history->finalization_us, PHASE_FINALIZATION);
    lasting(builder, history->long_weak_us, PHASE_WEAK_HANDLES);
    until(builder, FOREVER, PHASE_SWEEP);
    return true;
}

bool phase_timeline_init(struct phase_timeline *timeline, const struct suspension *suspension,
                         const GArray *legs)
{
    struct span collecting = suspension_collecting(suspension);
    struct builder builder = {timeline, suspension, NULL, collecting.start_ns, 0};
    int64_t longest_ns = UNKNOWN;

    *timeline = (struct phase_timeline){.marker = UNKNOWN};
    for (guint i = 0; i < suspension->gc_logs->len; i++) {
        int64_t marker = UNKNOWN;
        int64_t start_ns = builder.now_ns;

        builder.log = suspension->gc_logs->pdata[i];
        builder.end_ns = collecting.end_ns;
        if (builder.log->background ? suspension->reason == TP_SUSPEND_GC_PREP && !suspension->added &&
                                          !add_second_pause(&builder)
                                    : !add_blocking(&builder, legs, &marker))
            return false;
        if (builder.now_ns - start_ns > longest_ns) {
            longest_ns = builder.now_ns - start_ns;
            timeline->main = builder.log;
            timeline->marker = marker;
        }
    }
    return true;
}

void phase_timeline_finish(struct phase_timeline *timeline)
{
    list_clear(&timeline->spans);
}
