#include "converters/analysis/explain/why.h"

#define MEMORY_CONDITIONS                                                             \
    (TP_CONDITION_FRAGMENTED_HIGH_MEMORY | TP_CONDITION_FRAGMENTED_VERY_HIGH_MEMORY | \
     TP_CONDITION_BEFORE_OUT_OF_MEMORY | TP_CONDITION_PROVISIONAL_LARGE_ALLOCATION |  \
     TP_CONDITION_LIMIT_BEFORE_OUT_OF_MEMORY | TP_CONDITION_LIMIT_LARGE_FRAGMENTED |  \
     TP_CONDITION_LIMIT_LARGE_RECLAIM)

#define OLD_FRAGMENTATION_CONDITIONS (TP_CONDITION_OLD_FRAGMENTED | TP_CONDITION_OLD_FRAGMENTED_NO_ROOM)

/* The sizes that the use of a budget is worked out from are not exact, so in between it is not known. */
#define BUDGET_USED_PERCENT 90
#define BUDGET_LEFT_PERCENT 70

/* The runtime's threads, as the kernel cuts their names. */
#define DIAGNOSTICS_THREAD ".NET EventPipe"
#define TIERING_THREAD ".NET Tiered"

static bool is_thread(const char *name, const char *prefix)
{
    return name && g_str_has_prefix(name, prefix);
}

/* What made any heap, or all of them together, choose this generation. */
struct condemnation {
    int64_t conditions;
    int64_t budget_generation;
};

static struct condemnation condemnation_of(const struct gc_log *log)
{
    struct condemnation all = {MAX(log->history.condemn_conditions, 0), 0};

    LIST_EACH(const struct tp_heap_history, heap, log->heaps) {
        all.conditions |= MAX(heap->condemn_conditions, 0);
        all.budget_generation =
            MAX(all.budget_generation, TP_BUDGET_GENERATION(MAX(heap->condemn_generations, 0)));
    }
    return all;
}

/* The runtime has one flag for the budgets of generation 2, the large object heap and the pinned one. */
static enum why which_old_budget(const struct gc_log *log)
{
    if (log->reason == REASON_ALLOC_LARGE || log->large_budget_used >= BUDGET_USED_PERCENT)
        return WHY_LARGE_OBJECTS;
    return log->large_budget_used != UNKNOWN && log->large_budget_used < BUDGET_LEFT_PERCENT ? WHY_BUDGET
                                                                                             : WHY_UNKNOWN;
}

static enum why why_allocation_collected(const struct gc_log *log)
{
    struct condemnation chosen = condemnation_of(log);

    /* The runtime raises a GC to generation 1 as a matter of routine. */
    if (log->generation < 2) {
        if (log->generation > chosen.budget_generation && chosen.conditions & TP_CONDITION_YOUNG_FRAGMENTED)
            return WHY_FRAGMENTATION;
        return log->reason == REASON_ALLOC_LARGE ? WHY_LARGE_OBJECTS : WHY_BUDGET;
    }
    if (!gc_log_is_told(log))
        return log->reason == REASON_ALLOC_LARGE && log->background ? WHY_LARGE_OBJECTS : WHY_UNKNOWN;
    if (chosen.conditions & MEMORY_CONDITIONS)
        return WHY_MEMORY_LIMIT;

    enum why by_budget = chosen.budget_generation == 2 ? which_old_budget(log) : WHY_UNKNOWN;
    if (by_budget == WHY_LARGE_OBJECTS)
        return by_budget;
    /* A budget may have chosen the generation, but this is what made the GC block and compact. */
    if (chosen.conditions & OLD_FRAGMENTATION_CONDITIONS && !log->background)
        return WHY_FRAGMENTATION;
    if (chosen.budget_generation == 2)
        return by_budget;
    if (chosen.conditions & TP_CONDITION_BUDGET_CUT_BY_HIGH_MEMORY)
        return WHY_MEMORY_LIMIT;
    return chosen.conditions & TP_CONDITION_OLD_BUDGET_USED ? WHY_BUDGET : WHY_UNKNOWN;
}

static enum why why_collected(const struct gc_log *log)
{
    switch (log->reason) {
    case REASON_ALLOC_SMALL:
    case REASON_ALLOC_LARGE:
        return why_allocation_collected(log);
    case REASON_OUT_OF_SPACE_SMALL:
        /* A heap of segments also says this whenever its youngest one is full. */
        return log->generation == 2 ? WHY_MEMORY_LIMIT : WHY_UNKNOWN;
    case REASON_OUT_OF_SPACE_LARGE:
    case REASON_LOW_MEMORY:
    case REASON_LOW_MEMORY_BLOCKING:
    case REASON_LOW_MEMORY_HOST:
    case REASON_LOW_MEMORY_HOST_BLOCKING:
    case REASON_PROVISIONAL_FULL:
        return WHY_MEMORY_LIMIT;
    default:
        return WHY_UNKNOWN;
    }
}

static enum requester who_asked(const struct gc_log *log)
{
    if (log->by_tracer)
        return REQUEST_TRACER;
    if (log->reason == REASON_INDUCED_NOT_FORCED)
        return REQUEST_COLLECT_OR_PRESSURE;
    if (log->reason != REASON_INDUCED && log->reason != REASON_INDUCED_COMPACTING &&
        log->reason != REASON_INDUCED_AGGRESSIVE)
        return REQUEST_NONE;
    if (is_thread(log->requester, DIAGNOSTICS_THREAD))
        return REQUEST_DIAGNOSTIC_TOOL;
    if (log->history.pause_mode == TP_PAUSE_MODE_NO_GC)
        return REQUEST_NO_GC_REGION;

    /* A tool asks for the same GC as a plain GC.Collect(), so only the thread's name tells them apart. */
    bool plain = log->reason == REASON_INDUCED && log->generation == 2 && !log->background;
    return plain && !log->requester ? REQUEST_COLLECT_OR_TOOL : REQUEST_COLLECT;
}

void why_describe(const struct gc_log *log, struct gc *gc)
{
    gc->why = WHY_UNKNOWN;
    if (!log)
        return;
    gc->request = who_asked(log);
    if (gc->request == REQUEST_TRACER || gc->request == REQUEST_DIAGNOSTIC_TOOL)
        gc->why = WHY_TOOL;
    else
        gc->why = gc->request == REQUEST_NONE ? why_collected(log) : WHY_REQUESTED;
}

enum requester why_suspended(const struct suspension *suspension)
{
    if (suspension->reason == TP_SUSPEND_DEBUGGER)
        return REQUEST_DEBUGGER;
    if (suspension->reason == TP_SUSPEND_GC)
        return REQUEST_NO_GC_REGION;
    if (is_thread(suspension->caller, ".NET Server GC"))
        return REQUEST_HEAP_COUNT;
    if (is_thread(suspension->caller, TIERING_THREAD))
        return REQUEST_TIERED_COMPILATION;
    return is_thread(suspension->caller, DIAGNOSTICS_THREAD) ? REQUEST_SAMPLING_PROFILER : REQUEST_NONE;
}
