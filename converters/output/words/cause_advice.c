#include "converters/output/words/cause_advice.h"

#include "converters/analysis/model/summary.h"
#include "converters/output/words/gc_settings.h"

/* The runtime collects a small heap in a blocking GC whatever is set. */
#define LEAST_BACKGROUND_BYTES (32 << 20)

char *advice_join(char *first, char *second)
{
    if (!first || !second)
        return first ? first : second;
    char *both = g_strconcat(first, " ", second, NULL);

    g_free(first);
    g_free(second);
    return both;
}

static char *advise_on_survivors(const struct gc *gc, const struct report_process *process)
{
    if (!gc || gc->generation < 2)
        return g_strdup("Keep fewer new objects alive, or reuse them instead of replacing them: the GC "
                        "copies a live object again until it reaches gen2.");

    bool need_not_block =
        gc->why == WHY_BUDGET && gc->kind == GC_BLOCKING && gc->heap_bytes >= LEAST_BACKGROUND_BYTES;
    if (need_not_block && process->background_gc_forced_off == 1)
        return g_strdup("This recording turned background GC off, so this GC may have blocked only for that "
                        "reason: record with --ranges auto to see.");

    g_autofree char *setting = gc_settings_find(process, "gcConcurrent", "Concurrent", NULL);
    if (need_not_block && process->background_gc == 0 && setting)
        return g_strdup_printf("Remove %s, so that gen2 GCs do most of their work in the background.",
                               setting);
    return g_strdup(
        "Keep fewer objects alive, or hold the same data in fewer of them, such as arrays of structs.");
}

char *advice_on_cause(enum cause cause, const struct gc *gc, const struct report_process *process)
{
    static const char *const advice[CAUSE_COUNT] = {
        [CAUSE_CARDS] = "Look for a large, long-lived array or collection in which references to new objects "
                        "are stored all over. Store values or indexes there instead, or keep the entries "
                        "that change in a "
                        "small collection of their own.",
        [CAUSE_STACKS] = "Keep fewer threads waiting deep in their calls: await instead of blocking, or "
                         "replace deep recursion with a loop.",
        [CAUSE_HANDLES] = "Keep fewer WeakReference and GCHandle objects, and point the existing ones at new "
                          "objects less often.",
        [CAUSE_DEPENDENT_HANDLES] =
            "Keep fewer entries in ConditionalWeakTable, since every GC visits them all however old they "
            "are: put the value in a field of the key, or in a Dictionary that you clean up.",
        [CAUSE_FINALIZATION] =
            "Remove the finalizer from a type that is made in large numbers, and release what it holds in "
            "Dispose; or reuse the objects.",
        [CAUSE_PINNING] = "Pin fewer new objects: allocate the buffers once with GC.AllocateArray(length, "
                          "pinned: true), and reuse them.",
        [CAUSE_IMBALANCE] =
            "Keep fewer objects alive, or let the heaps share them: replace a long linked list with several "
            "short ones, and build large structures on several threads.",
        [CAUSE_PAGE_FAULTS] = "The collector was the first to touch that memory, which passes once the heap "
                              "stops growing. If it goes on, look for large buffers that survive without "
                              "being used, and reuse them.",
    };

    return cause == CAUSE_SURVIVORS ? advise_on_survivors(gc, process) : g_strdup(advice[cause]);
}

static char *advise_on_memory(const struct report_process *process)
{
    static const char *const limits[][2] = {
        {"GCHeapHardLimit", "HeapHardLimit"},
        {"GCHeapHardLimitPercent", "HeapHardLimitPercent"},
        {"GCHighMemPercent", "HighMemoryPercent"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(limits); i++) {
        int64_t value = 0;
        g_autofree char *setting = gc_settings_find(process, limits[i][0], limits[i][1], &value);
        /* To the runtime, 0 is no limit. */
        if (value > 0)
            return g_strdup_printf("Raise %s, or keep less in memory.", setting);
    }
    return g_strdup(
        "Give the process more memory (in a container, raise its memory limit), or keep less in memory.");
}

static char *advise_on_fragmentation(const struct report_process *process)
{
    int64_t level = 0;
    g_autofree char *setting = gc_settings_find(process, "GCConserveMemory", "ConserveMemory", &level);

    return level > 0 ? g_strdup_printf("Lower or remove %s, which trades pauses for a smaller heap.", setting)
                     : NULL;
}

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): a long sentence takes two lines. */
char *advice_on_why(enum why why, enum requester request, const struct report_process *process)
{
    static const char *const on_request[REQUEST_COUNT] = {
        [REQUEST_COLLECT] = "Remove the call to GC.Collect.",
        [REQUEST_COLLECT_OR_TOOL] = "If the program calls GC.Collect, remove the call. If these were heap "
                                    "dumps, take them less often.",
        [REQUEST_COLLECT_OR_PRESSURE] = "Remove the call. If it is GC.AddMemoryPressure, report memory "
                                        "pressure only for large native allocations that live long.",
        [REQUEST_NO_GC_REGION] =
            "Start no-GC regions less often, since starting one stops every thread and can take a full GC.",
        [REQUEST_DIAGNOSTIC_TOOL] = "Take heap dumps less often, or take the process out of service first.",
    };

    if (why == WHY_LARGE_OBJECTS)
        return g_strdup(
            "If the large arrays are short-lived, reuse them, for instance from ArrayPool<T>.Shared, or "
            "work in pieces of under 85,000 bytes.");
    if (why == WHY_MEMORY_LIMIT)
        return advise_on_memory(process);
    return why == WHY_FRAGMENTATION ? advise_on_fragmentation(process) : g_strdup(on_request[request]);
}

char *advice_on_suspender(enum requester request)
{
    static const char *const advice[REQUEST_COUNT] = {
        [REQUEST_NO_GC_REGION] = "Start no-GC regions less often, since starting one stops every thread.",
        [REQUEST_SAMPLING_PROFILER] =
            "Stop the profiler, or have it take no CPU samples (dotnet-trace collect --profile gc-collect).",
        [REQUEST_TIERED_COMPILATION] = "They end once the program has warmed up. DOTNET_TieredCompilation=0 "
                                       "avoids them, but makes the program start more slowly.",
        [REQUEST_HEAP_COUNT] =
            "DOTNET_GCDynamicAdaptationMode=0 keeps the number of heaps fixed, at the price of more memory.",
    };
    return g_strdup(advice[request]);
}
/* NOLINTEND(bugprone-suspicious-missing-comma) */

char *advice_on_collecting(const struct pause *pause, const struct report_process *process)
{
    const struct gc *gc = summary_main_gc(pause);

    if (pause->cause == CAUSE_NO_GC || !gc)
        return advice_on_suspender(pause->request);

    char *on_why = advice_on_why(gc->why, gc->request, process);
    /* A GC that should not have run at all is not the fault of what was alive. */
    if (gc->why == WHY_TOOL ||
        (on_why && (pause->cause == CAUSE_SURVIVORS || pause->cause == CAUSE_IMBALANCE)))
        return on_why;
    return advice_join(on_why, advice_on_cause(pause->cause, gc, process));
}
