/*
 * A phase's time is weighed against what the runtime counted in it. Each bound below is the most that one
 * unit of work can reasonably cost, with every object a cache miss. Time beyond it has another cause.
 */
#include "converters/analysis/explain/causes.h"

#define MARK_NS_PER_BYTE 4.0
#define SORT_NS_PER_BYTE 2.0  /* Server GC sorts what it marked, in the time of the long weak handles. */
#define MOVE_NS_PER_BYTE 16.0 /* Planning, relocating and compacting together. */
#define COPY_NS_PER_BYTE 0.25
#define NS_PER_HANDLE 1000.0
#define NS_PER_PIN 2000.0

/* Clearing the dependent handles takes up to this many times as long as marking through them did. */
#define DEPENDENT_CLEARING 2.0

/* A fault that clears a page costs at least the first, and with a hypervisor's own faults up to the second.
 */
#define LEAST_NS_PER_FAULT 1000.0
#define MOST_NS_PER_FAULT 20000.0

/* The kernel splits CPU time between itself and the program by its ticks, which come every 10 ms or less. */
#define TELLING_KERNEL_NS (10 * MILLISECOND_NS)

#define NEGLIGIBLE_NS MILLISECOND_NS

struct weighing {
    const struct phase_timeline *timeline;
    const struct gc_log *log;
    const int64_t *phases_ns;
    double ns[CAUSE_COUNT];
    double marking_ns; /* The survivors' time in marking; the rest of theirs is in the later phases. */
};

static double move_time(struct weighing *weighing, enum cause from, enum cause to, double ns)
{
    ns = CLAMP(ns, 0, weighing->ns[from]);
    weighing->ns[from] -= ns;
    weighing->ns[to] += ns;
    return ns;
}

static double share_of(double part, double whole)
{
    return whole > 0 ? CLAMP(part / whole, 0, 1) : 0;
}

static double all_promoted_bytes(const struct weighing *weighing)
{
    double bytes = 0;

    for (enum phase phase = 0; phase < PHASE_COUNT; phase++)
        bytes += (double)weighing->timeline->promoted_bytes[phase];
    return bytes;
}

static void weigh_root(struct weighing *weighing, enum phase phase, enum cause cause)
{
    weighing->ns[cause] += (double)weighing->phases_ns[phase];
    move_time(weighing, cause, CAUSE_SURVIVORS,
              MIN((double)weighing->phases_ns[phase],
                  (double)weighing->timeline->promoted_bytes[phase] * MARK_NS_PER_BYTE));
}

static void weigh_weak_handles(struct weighing *weighing)
{
    const struct tp_gc_history *history = &weighing->log->history;
    double all_ns = (double)weighing->phases_ns[PHASE_WEAK_HANDLES];
    double long_ns = all_ns * share_of((double)history->long_weak_us,
                                       (double)history->long_weak_us + (double)history->short_weak_us);

    weighing->ns[CAUSE_HANDLES] += all_ns;
    long_ns -= move_time(weighing, CAUSE_HANDLES, CAUSE_DEPENDENT_HANDLES,
                         MIN(long_ns, weighing->ns[CAUSE_DEPENDENT_HANDLES] * DEPENDENT_CLEARING));
    /* Each heap sorts what it marked itself. */
    if (history->heaps > 1)
        weighing->marking_ns += move_time(weighing, CAUSE_HANDLES, CAUSE_SURVIVORS,
                                          MIN(long_ns, all_promoted_bytes(weighing) * SORT_NS_PER_BYTE));
}

/* Relocating visits every root and every survivor again, so each gets the share that it had until then. */
static void weigh_relocation(struct weighing *weighing)
{
    double relocate_ns = (double)weighing->phases_ns[PHASE_RELOCATE];
    double before_ns = 0;

    for (enum cause cause = CAUSE_SURVIVORS; cause < CAUSE_UNKNOWN; cause++)
        before_ns += weighing->ns[cause];
    if (before_ns <= 0)
        weighing->ns[CAUSE_UNKNOWN] += relocate_ns;
    for (enum cause cause = CAUSE_SURVIVORS; cause < CAUSE_UNKNOWN; cause++)
        weighing->ns[cause] += relocate_ns * share_of(weighing->ns[cause], before_ns);
}

/* Time that too few handles were there to account for is not theirs. */
static void doubt_handles(struct weighing *weighing, enum cause cause)
{
    const struct tp_gc_stats *stats = &weighing->log->stats;

    if (stats->handles != UNKNOWN)
        move_time(weighing, cause, CAUSE_UNKNOWN,
                  weighing->ns[cause] - (double)stats->handles * NS_PER_HANDLE);
}

/* Survivors that were alive only for their finalizers, or were pinned, take their share of the survivors'
 * time. */
static void weigh_kinds_of_survivor(struct weighing *weighing)
{
    double survivors_ns = weighing->ns[CAUSE_SURVIVORS];
    double finalizable = share_of((double)weighing->timeline->promoted_bytes[PHASE_FINALIZATION],
                                  all_promoted_bytes(weighing));
    double pinned_bytes = 0;
    double survived_bytes = 0;

    LIST_EACH(const struct tp_heap_history, heap, weighing->log->heaps) {
        pinned_bytes += (double)MAX(heap->pinned_bytes, 0);
        survived_bytes += (double)MAX(heap->survived_bytes, 0);
    }
    move_time(weighing, CAUSE_SURVIVORS, CAUSE_FINALIZATION,
              (survivors_ns - weighing->marking_ns) * finalizable);
    /* The runtime's pinned bytes include all that lies next to a pinned object, so the count has a say too.
     */
    move_time(weighing, CAUSE_SURVIVORS, CAUSE_PINNING,
              MIN(survivors_ns * share_of(pinned_bytes, survived_bytes),
                  (double)weighing->log->stats.pinned_objects * NS_PER_PIN));
}

/* A pin is a handle too, and takes its share of their time. */
static void weigh_pinning_handles(struct weighing *weighing)
{
    const struct tp_gc_stats *stats = &weighing->log->stats;

    move_time(weighing, CAUSE_HANDLES, CAUSE_PINNING,
              weighing->ns[CAUSE_HANDLES] * share_of((double)stats->pinned_objects, (double)stats->handles));
}

/* The two largest of some amounts. */
struct lead {
    double first;
    double second;
};

static void lead_add(struct lead *lead, double amount)
{
    lead->second = MAX(lead->second, MIN(lead->first, amount));
    lead->first = MAX(lead->first, amount);
}

/* The share of the busiest heap's work that it did after every other was done. */
static double lead_alone(struct lead lead)
{
    return share_of(lead.first - lead.second, lead.first);
}

/* This goes by bytes and not by who was late, since a heap can also be late for want of a CPU. */
static void weigh_imbalance(struct weighing *weighing)
{
    guint heaps = list_length(weighing->log->heaps);
    if (heaps < 2)
        return;
    g_autofree double *marked = g_new0(double, heaps);
    struct lead marking = {0};
    struct lead moving = {0};
    double marking_ns = MIN(weighing->marking_ns, weighing->ns[CAUSE_SURVIVORS]);

    LIST_EACH(const struct root_mark, each, weighing->log->marks)
        marked[(uint64_t)each->mark.heap % heaps] += (double)MAX(each->mark.promoted_bytes, 0);
    for (guint i = 0; i < heaps; i++) {
        lead_add(&marking, marked[i]);
        lead_add(&moving, (double)LIST_AT(weighing->log->heaps, struct tp_heap_history, i)->survived_bytes);
    }
    move_time(weighing, CAUSE_SURVIVORS, CAUSE_IMBALANCE,
              marking_ns * lead_alone(marking) +
                  (weighing->ns[CAUSE_SURVIVORS] - marking_ns) * lead_alone(moving));
}

/* Compacting costs no more for each object than planning and relocating did. The rest is copying. */
static double copying_ns(const struct weighing *weighing)
{
    const int64_t *phases_ns = weighing->phases_ns;

    return (double)(phases_ns[PHASE_COMPACT] - phases_ns[PHASE_PLAN] - phases_ns[PHASE_RELOCATE]);
}

/* The counters do not say in which phase the faults were, but fresh memory is touched for survivors. */
static void weigh_page_faults(struct weighing *weighing, const struct pause *pause)
{
    /* With no count of them, the time of copying large blocks cannot be told from theirs. */
    if (pause->minor_faults == UNKNOWN) {
        move_time(weighing, CAUSE_SURVIVORS, CAUSE_UNKNOWN, copying_ns(weighing));
        return;
    }

    double heaps = (double)MAX(weighing->log->history.heaps, 1);
    double faults = (double)pause->minor_faults / heaps;
    double most_ns = faults * MOST_NS_PER_FAULT;
    /* Server GC's threads also spend kernel time on yielding in their joins. */
    double kernel_ns = pause->kernel_ns < TELLING_KERNEL_NS
                           ? 0
                           : MIN((double)pause->kernel_ns / heaps, heaps > 1 ? most_ns / 4 : most_ns);
    double excess_ns = copying_ns(weighing) - all_promoted_bytes(weighing) * COPY_NS_PER_BYTE;
    double fault_ns = CLAMP(MAX(kernel_ns, excess_ns), faults * LEAST_NS_PER_FAULT, most_ns);
    double share = share_of(fault_ns, weighing->ns[CAUSE_SURVIVORS] + weighing->ns[CAUSE_UNKNOWN]);

    move_time(weighing, CAUSE_SURVIVORS, CAUSE_PAGE_FAULTS, weighing->ns[CAUSE_SURVIVORS] * share);
    move_time(weighing, CAUSE_UNKNOWN, CAUSE_PAGE_FAULTS, weighing->ns[CAUSE_UNKNOWN] * share);
}

static void weigh_gc(struct weighing *weighing, const struct pause *pause)
{
    const int64_t *phases_ns = weighing->phases_ns;

    weigh_root(weighing, PHASE_STACKS, CAUSE_STACKS);
    weigh_root(weighing, PHASE_HANDLES, CAUSE_HANDLES);
    weigh_root(weighing, PHASE_CARDS, CAUSE_CARDS);
    weigh_root(weighing, PHASE_DEPENDENT_HANDLES, CAUSE_DEPENDENT_HANDLES);
    weighing->ns[CAUSE_FINALIZATION] = (double)phases_ns[PHASE_FINALIZATION];
    weighing->ns[CAUSE_UNKNOWN] = (double)phases_ns[PHASE_OTHER];
    weighing->marking_ns = weighing->ns[CAUSE_SURVIVORS];
    weigh_weak_handles(weighing);

    /* Planning and sweeping also step over the dead, which is no fault of the survivors. */
    double most_ns = all_promoted_bytes(weighing) * MOVE_NS_PER_BYTE;
    weighing->ns[CAUSE_UNKNOWN] += (double)(phases_ns[PHASE_PLAN] + phases_ns[PHASE_SWEEP]);
    most_ns -= move_time(weighing, CAUSE_UNKNOWN, CAUSE_SURVIVORS,
                         MIN((double)(phases_ns[PHASE_PLAN] + phases_ns[PHASE_SWEEP]), most_ns));
    weigh_relocation(weighing);
    weighing->ns[CAUSE_UNKNOWN] += (double)phases_ns[PHASE_COMPACT];
    move_time(weighing, CAUSE_UNKNOWN, CAUSE_SURVIVORS, MIN((double)phases_ns[PHASE_COMPACT], most_ns));

    doubt_handles(weighing, CAUSE_HANDLES);
    doubt_handles(weighing, CAUSE_DEPENDENT_HANDLES);
    weigh_page_faults(weighing, pause);
    weigh_kinds_of_survivor(weighing);
    weigh_pinning_handles(weighing);
    weigh_imbalance(weighing);
}

static enum cause largest_cause(const int64_t causes_ns[CAUSE_COUNT])
{
    enum cause largest = CAUSE_UNKNOWN;

    for (enum cause cause = CAUSE_SURVIVORS; cause < CAUSE_UNKNOWN; cause++)
        if (causes_ns[cause] > causes_ns[largest])
            largest = cause;
    return largest;
}

/* A hypervisor or an interrupt can take its time out of any phase, and so make any cause seem long. */
static bool was_mostly_interrupted(const struct pause *pause)
{
    return (MAX(pause->steal_ns, 0) + MAX(pause->interrupt_ns, 0)) * 2 > pause->parts_ns[PART_GC];
}

void causes_weigh(const struct phase_timeline *timeline, struct pause *pause)
{
    bool by_wall = pause->wall_phases_ns[0] != UNKNOWN;
    struct weighing weighing = {timeline, NULL, by_wall ? pause->wall_phases_ns : pause->phases_ns, {0}, 0};
    int64_t total_ns = by_wall ? 0 : pause->parts_ns[PART_GC];

    for (enum phase phase = 0; by_wall && phase < PHASE_COUNT; phase++)
        total_ns += pause->wall_phases_ns[phase];
    if (timeline && !pause->gcs)
        weighing.ns[CAUSE_NO_GC] = (double)total_ns;
    else if (timeline && (weighing.log = timeline->main) && !was_mostly_interrupted(pause))
        weigh_gc(&weighing, pause);

    int64_t rest_ns = total_ns;
    for (enum cause cause = CAUSE_SURVIVORS; cause < CAUSE_UNKNOWN; cause++)
        rest_ns -= pause->causes_ns[cause] = MIN((int64_t)weighing.ns[cause], rest_ns);
    pause->causes_ns[CAUSE_UNKNOWN] = rest_ns;

    /* A short `gc` part proves nothing while much of the pause is unexplained. */
    if (timeline && !pause->gcs)
        pause->cause = CAUSE_NO_GC;
    else if (pause->unfinished)
        pause->cause = CAUSE_UNKNOWN;
    else if (total_ns < NEGLIGIBLE_NS)
        pause->cause = by_wall || total_ns + pause->parts_ns[PART_UNKNOWN] < NEGLIGIBLE_NS ||
                               pause->verdict != PART_UNKNOWN
                           ? CAUSE_NONE
                           : CAUSE_UNKNOWN;
    else
        pause->cause = largest_cause(pause->causes_ns);
}
