#include "converters/output/words/names.h"

#include <inttypes.h>
#include <string.h>

const char *const part_meanings[] = {
    [PART_GC] = "collecting",
    [PART_TRACER] = "spent on tracing",
    [PART_STRAGGLER] = "waiting for a thread to stop",
    [PART_RUNQUEUE] = "waiting for a CPU",
    [PART_THROTTLED] = "held back by the CPU quota",
    [PART_BLOCKED] = "blocked in the kernel",
    [PART_UNKNOWN] = "unexplained",
};

const char *const phase_meanings[] = {
    [PHASE_STACKS] = "marking from thread stacks",
    [PHASE_HANDLES] = "marking from handles and statics",
    [PHASE_CARDS] = "marking from older generations",
    [PHASE_DEPENDENT_HANDLES] = "marking from dependent handles",
    [PHASE_WEAK_HANDLES] = "clearing weak handles",
    [PHASE_FINALIZATION] = "finding dead objects with finalizers",
    [PHASE_PLAN] = "planning where survivors go",
    [PHASE_RELOCATE] = "updating references",
    [PHASE_COMPACT] = "copying survivors",
    [PHASE_SWEEP] = "listing free space",
    [PHASE_OTHER] = "the rest",
};

const char *const cause_meanings[] = {
    [CAUSE_UNRECORDED] = "",
    [CAUSE_SURVIVORS] = "marking and moving live objects",
    [CAUSE_CARDS] = "searching old objects for young ones",
    [CAUSE_STACKS] = "walking many or deep stacks",
    [CAUSE_HANDLES] = "scanning strong or weak handles",
    [CAUSE_DEPENDENT_HANDLES] = "ConditionalWeakTable, DependentHandle",
    [CAUSE_FINALIZATION] = "objects with finalizers",
    [CAUSE_PINNING] = "pinned objects",
    [CAUSE_IMBALANCE] = "one heap working alone",
    [CAUSE_PAGE_FAULTS] = "getting fresh memory from the kernel",
    [CAUSE_NO_GC] = "pauses that collected nothing",
    [CAUSE_UNKNOWN] = "the evidence does not show",
    [CAUSE_NONE] = "under a millisecond of collecting",
};

const char *const why_meanings[] = {
    [WHY_UNRECORDED] = "",
    [WHY_BUDGET] = "the generation's budget was used up",
    [WHY_LARGE_OBJECTS] = "large or pinned objects used up their budget",
    [WHY_REQUESTED] = "the program asked",
    [WHY_TOOL] = "a diagnostic tool or tracing caused it",
    [WHY_MEMORY_LIMIT] = "memory was short",
    [WHY_FRAGMENTATION] = "the heap was fragmented",
    [WHY_UNKNOWN] = "the evidence does not show",
};

const char *const culprit_kind_meanings[] = {
    [CULPRIT_PROCESS] = "another process",
    [CULPRIT_OWN] = "own threads",
    [CULPRIT_GC] = "GC threads",
    [CULPRIT_TRACER] = "the tracer",
};

const char *name_generation(int64_t generation)
{
    static const char *const names[] = {"gen 0", "gen 1", "gen 2", "LOH", "POH"};

    return generation >= 0 && generation < (int64_t)G_N_ELEMENTS(names) ? names[generation] : "gen ?";
}

char *name_task(const char *name, int64_t id)
{
    if (!name || !*name)
        name = "unnamed";
    return id == UNKNOWN ? g_strdup(name) : g_strdup_printf("%s (%" PRId64 ")", name, id);
}

char *name_culprit(const struct culprit *culprit)
{
    bool by_pid = culprit->kind == CULPRIT_PROCESS && culprit->pid != UNKNOWN;

    return name_task(culprit->comm, by_pid ? culprit->pid : culprit->tid);
}

/* A pod's name has its namespace in it, and a unit's its type. */
static char *name_container(const char *container)
{
    if (g_str_has_suffix(container, ".service") || g_str_has_suffix(container, ".scope"))
        return g_strdup(container);
    return g_strconcat(strchr(container, '/') ? "the pod " : "the container ", container, NULL);
}

char *name_culprit_group(const struct culprit_group *group)
{
    const struct culprit *culprit = &group->culprit;

    if (culprit->kind != CULPRIT_PROCESS)
        return name_culprit(culprit);

    g_autofree char *name = group->processes > 1
                                ? g_strdup_printf("%" PRId64 " %s processes", group->processes, culprit->comm)
                                : name_culprit(culprit);
    g_autofree char *container = culprit->container ? name_container(culprit->container) : NULL;
    return g_strjoin(" in ", name, container, NULL);
}

char *name_process(const struct report_process *process, bool with_host)
{
    GString *name = g_string_new(process->comm && *process->comm ? process->comm : "process");

    if (process->pid != UNKNOWN) {
        g_string_append_printf(name, " (%" PRId64, process->pid);
        if (process->host_pid != UNKNOWN && process->host_pid != process->pid)
            g_string_append_printf(name, ", host pid %" PRId64, process->host_pid);
        g_string_append_c(name, ')');
    }
    if (with_host && process->host)
        g_string_append_printf(name, " on %s", process->host);
    return g_string_free(name, FALSE);
}

static void append_gc(GString *name, const struct gc *gc)
{
    g_string_append_printf(name, "%sGC %" PRId64 " (%s, %s", name->len ? " and " : "", gc->number,
                           name_generation(gc->generation), gc_kind_names[gc->kind]);
    if (gc->reason)
        g_string_append_printf(name, ", %s", gc->reason);
    g_string_append_c(name, ')');
}

char *name_pause(const struct pause *pause)
{
    GString *name = g_string_new(NULL);

    LIST_EACH(const struct gc, gc, pause->gcs)
        append_gc(name, gc);
    if (!name->len)
        g_string_append_printf(name, "Suspension (reason: %s)", pause->reason ? pause->reason : "unknown");
    if (pause->added)
        g_string_append(name, ", added by tracing");
    if (pause->unfinished)
        g_string_append(name, ", unfinished");
    return g_string_free(name, FALSE);
}

const char *name_own_frame(const GArray *stack)
{
    static const char *const libraries[] = {"System.", "Microsoft.",   "Internal.", "Interop.", "Interop+",
                                            "IL_STUB", "ILStubClass.", "[",         "(unknown)"};

    LIST_EACH(const char *, frame, stack) {
        bool own = *frame != NULL;
        for (size_t i = 0; own && i < G_N_ELEMENTS(libraries); i++)
            own = !g_str_has_prefix(*frame, libraries[i]);
        if (own)
            return *frame;
    }
    return list_length(stack) ? *LIST_AT(stack, const char *, 0) : NULL;
}

const char *name_or_unnamed(const char *name)
{
    return name && *name ? name : "[unnamed]";
}

const char *name_survivor(const char *type)
{
    return type ? name_or_unnamed(type) : "[other types]";
}

bool name_needs_host(const struct report *report)
{
    LIST_EACH(const struct report_process, process, report->processes)
        if (process->host != report_process_at(report, 0)->host)
            return true;
    return false;
}
