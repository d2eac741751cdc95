/* The sentences of explain.h that are about a whole run, and about what was traced. */
#include "converters/output/words/explain.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

/* A part under a fiftieth of the paused time is left out. */
#define SLIVER 50

char *explain_cost(const struct summary *summary, int64_t slower_than_ns)
{
    const struct totals *totals = &summary->totals;
    g_autofree char *limit = slower_than_ns > 0
                                 ? g_strconcat(" longer than ", units_time(slower_than_ns).text, NULL)
                                 : g_strdup("");
    if (!totals->pauses)
        return g_strdup_printf("Found no pause%s.", limit);

    GString *text = g_string_new(units_plural(totals->pauses, "pause").text);
    g_string_append(text, limit);
    if (list_length(summary->processes) > 1)
        g_string_append_printf(text, " in %s", units_plural(summary->processes->len, "process").text);
    g_string_append_printf(text, " took %s", units_time(totals->total_ns).text);
    if (summary->traced_ns > totals->total_ns)
        g_string_append_printf(text, ", %s of the %s traced",
                               units_share(totals->total_ns, summary->traced_ns).text,
                               units_time(summary->traced_ns).text);
    g_string_append_c(text, '.');
    return g_string_free(text, FALSE);
}

static void append_main_culprit(GString *text, const struct summary *summary)
{
    if (!list_length(summary->culprit_groups))
        return;
    const struct culprit_group *group = LIST_AT(summary->culprit_groups, struct culprit_group, 0);
    const struct culprit *culprit = &group->culprit;
    if (culprit->ns <= summary->totals.parts_ns[PART_RUNQUEUE] / 2)
        return;

    g_autofree char *name = name_culprit_group(group);
    if (culprit->kind == CULPRIT_PROCESS)
        g_string_append_printf(text, ", mostly behind %s", name);
    else if (culprit->kind == CULPRIT_TRACER)
        g_string_append_printf(text, ", mostly behind the tracer's %s", name);
    else
        g_string_append_printf(text, ", mostly behind the process's %s",
                               culprit_kind_meanings[culprit->kind]);
}

char *explain_cause(const struct summary *summary)
{
    const struct totals *totals = &summary->totals;
    enum part other = PART_TRACER;
    for (enum part part = PART_TRACER; part < PART_COUNT; part++)
        if (totals->parts_ns[part] > totals->parts_ns[other])
            other = part;

    GString *text = g_string_new(NULL);
    bool collecting = totals->parts_ns[PART_GC] > 0 || !totals->parts_ns[other];
    if (collecting)
        g_string_printf(text, "%s of that was collecting",
                        units_share(totals->parts_ns[PART_GC], totals->total_ns).text);
    if (!collecting || totals->parts_ns[other] > totals->total_ns / SLIVER) {
        g_string_append_printf(text, collecting ? ", and %s was %s" : "%s of that was %s",
                               units_share(totals->parts_ns[other], totals->total_ns).text,
                               part_meanings[other]);
        if (other == PART_RUNQUEUE)
            append_main_culprit(text, summary);
    }
    g_string_append_c(text, '.');
    if (other == PART_RUNQUEUE && totals->parts_ns[other] > totals->total_ns / SLIVER &&
        summary->quota_possible_ns > totals->parts_ns[other] / 2)
        g_string_append(text, " A CPU quota on a parent cgroup cannot be ruled out.");
    return g_string_free(text, FALSE);
}

static const char *range_source(const struct report_process *process)
{
    if (!g_strcmp0(process->ranges, "off"))
        return "Ranges of survivors were not traced.";
    if (!g_strcmp0(process->ranges, "events"))
        return "Ranges of survivors came from the runtime's events, which left the GC mode alone.";
    if (g_strcmp0(process->ranges, "callbacks") != 0)
        return "The trace does not say where ranges of survivors came from.";
    if (process->background_gc_forced_off == 1)
        return "Ranges of survivors came from MovedReferences2 callbacks, which turned background GC off.";
    if (process->background_gc_forced_off == 0)
        return "Ranges of survivors came from MovedReferences2 callbacks; background GC was off already.";
    return "Ranges of survivors came from MovedReferences2 callbacks, which keep background GC off.";
}

char *explain_process(const struct report_process *process)
{
    GString *text = g_string_new(".NET");

    if (process->runtime)
        g_string_append_printf(text, " %s", process->runtime);
    if (process->gc_mode)
        g_string_append_printf(text, ", %s GC", process->gc_mode);
    if (process->background_gc != UNKNOWN)
        g_string_append_printf(text, ", background GC %s", process->background_gc ? "on" : "off");
    g_string_append_printf(text, ". %s", range_source(process));
    if (process->gc_settings && *process->gc_settings && !g_str_equal(process->gc_settings, "default"))
        g_string_append_printf(text, " GC settings: %s.", process->gc_settings);
    return g_string_free(text, FALSE);
}

const char *explain_evidence(enum evidence evidence)
{
    static const char *const meanings[] = {
        [EVIDENCE_NONE] = "none (the trace does not show whether a pause waited for a CPU)",
        [EVIDENCE_COUNTERS] =
            "counters (they show how long a pause waited for a CPU, but not what ran there instead)",
        [EVIDENCE_PERF] = "perf (a trace of what ran on each CPU)",
        [EVIDENCE_LTTNG] = "lttng (a trace of what ran on each CPU)",
        [EVIDENCE_BPF] = "bpf (a trace of what ran on each CPU during the pauses)",
    };
    return meanings[evidence];
}
