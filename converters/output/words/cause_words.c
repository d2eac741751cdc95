#include "converters/output/words/cause_words.h"

#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

/* A second cause is named if it has at least a third of the time of the first. */
#define SECOND_CAUSE_DIVISOR 3

const char *const cause_activities[] = {
    [CAUSE_UNRECORDED] = "collecting",
    [CAUSE_SURVIVORS] = "marking and moving objects that survive",
    [CAUSE_CARDS] = "searching old objects for references to young ones",
    [CAUSE_STACKS] = "walking thread stacks",
    [CAUSE_HANDLES] = "scanning GC handles and weak references",
    [CAUSE_DEPENDENT_HANDLES] = "scanning the entries of ConditionalWeakTable",
    [CAUSE_FINALIZATION] = "objects with finalizers",
    [CAUSE_PINNING] = "working around pinned objects",
    [CAUSE_IMBALANCE] = "one heap working alone on objects that survive",
    [CAUSE_PAGE_FAULTS] = "page faults in the collector",
    [CAUSE_NO_GC] = "pauses that collected nothing",
    [CAUSE_UNKNOWN] = "collecting whose cause the trace does not show",
    [CAUSE_NONE] = "collecting",
};

enum cause cause_second(const struct pause *pause)
{
    enum cause second = CAUSE_UNKNOWN;
    int64_t most_ns = pause->causes_ns[pause->cause] / SECOND_CAUSE_DIVISOR;

    if (pause->cause == CAUSE_UNRECORDED || pause->cause >= CAUSE_NO_GC)
        return second;
    for (enum cause cause = CAUSE_SURVIVORS; cause < CAUSE_NO_GC; cause++) {
        if (cause != pause->cause && pause->causes_ns[cause] > most_ns) {
            most_ns = pause->causes_ns[cause];
            second = cause;
        }
    }
    return second;
}

const char *cause_suspender(enum requester request)
{
    static const char *const suspenders[REQUEST_COUNT] = {
        [REQUEST_NO_GC_REGION] = "the start of a no-GC region",
        [REQUEST_SAMPLING_PROFILER] = "a sampling profiler",
        [REQUEST_TIERED_COMPILATION] = "tiered compilation",
        [REQUEST_HEAP_COUNT] = "a change in the number of heaps",
        [REQUEST_DEBUGGER] = "a debugger",
    };
    return suspenders[request];
}

char *cause_clause(const struct pause *pause)
{
    enum cause second = cause_second(pause);

    if (pause->cause == CAUSE_NO_GC && cause_suspender(pause->request))
        return g_strconcat("for ", cause_suspender(pause->request), NULL);
    if (pause->cause == CAUSE_UNRECORDED || pause->cause >= CAUSE_NO_GC)
        return NULL;
    if (second == CAUSE_UNKNOWN)
        return g_strconcat("mainly ", cause_activities[pause->cause], NULL);
    return g_strdup_printf("%s for %s, and %s for %s", units_time(pause->causes_ns[pause->cause]).text,
                           cause_activities[pause->cause], units_time(pause->causes_ns[second]).text,
                           cause_activities[second]);
}

static char *request_clause(enum requester request, const char *caller)
{
    const char *who = caller ? caller : "the program";

    switch (request) {
    case REQUEST_COLLECT:
        return g_strconcat(who, " called GC.Collect", NULL);
    case REQUEST_COLLECT_OR_TOOL:
        return g_strconcat(who, " called GC.Collect, or a tool such as dotnet-gcdump asked for a full GC",
                           NULL);
    case REQUEST_COLLECT_OR_PRESSURE:
        return g_strconcat(
            who, " called GC.AddMemoryPressure (or GC.Collect, in its optimized or non-blocking form)", NULL);
    case REQUEST_NO_GC_REGION:
        return g_strconcat(who, " started a no-GC region (GC.TryStartNoGCRegion)", NULL);
    case REQUEST_TRACER:
        return g_strdup("tracing started or stopped");
    case REQUEST_DIAGNOSTIC_TOOL:
        return g_strdup("a diagnostic tool such as dotnet-gcdump asked for a full GC");
    default:
        return NULL;
    }
}

char *cause_why_clause(enum why why, enum requester request, const char *caller)
{
    switch (why) {
    case WHY_BUDGET:
        return g_strdup("the allocation budget of the generation was used up");
    case WHY_LARGE_OBJECTS:
        return g_strconcat(
            "large objects (85,000 bytes or more) or pinned arrays used up their allocation budget",
            caller ? ", in " : NULL, caller, NULL);
    case WHY_MEMORY_LIMIT:
        return g_strdup("memory was short");
    case WHY_FRAGMENTATION:
        return g_strdup("the heap was fragmented");
    default:
        return request_clause(request, caller);
    }
}

char *cause_explain_why(const struct gc *gc)
{
    g_autofree char *clause = cause_why_clause(gc->why, gc->request, name_own_frame(gc->stack));

    return clause ? g_strconcat("It ran because ", clause, ".", NULL) : NULL;
}
