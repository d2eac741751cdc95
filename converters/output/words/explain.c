/* The sentences of explain.h that are about one pause. */
#include "converters/output/words/explain.h"

#include <inttypes.h>

#include "converters/output/words/blocked.h"
#include "converters/output/words/cause_words.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

/* A part under a fiftieth of the pause is left out of its sentence. */
#define SLIVER 50

static void append_runqueue(GString *text, const struct pause *pause)
{
    static const char *const owners[] = {[CULPRIT_PROCESS] = "",
                                         [CULPRIT_OWN] = "its own thread ",
                                         [CULPRIT_GC] = "GC thread ",
                                         [CULPRIT_TRACER] = "the tracer's "};
    struct culprit_group group;
    bool named = culprit_groups_main(pause, &group);
    struct culprit culprit = group.culprit;
    int64_t cpu = named ? culprit.cpu : pause->wait_cpu;

    if (cpu == UNKNOWN)
        g_string_append(text, part_meanings[PART_RUNQUEUE]);
    else
        g_string_append_printf(text, "waiting for CPU %" PRId64, cpu);
    if (!named)
        return;
    g_autofree char *name = name_culprit_group(&group);
    g_string_append_printf(text, ", which ran %s%s", owners[culprit.kind], name);
    if (culprit.ns < pause->parts_ns[PART_RUNQUEUE] / 4 * 3)
        g_string_append_printf(text, " for %s of that", units_time(culprit.ns).text);
}

static void append_part(GString *text, const struct pause *pause, enum part part)
{
    g_string_append_printf(text, "%s ", units_time_within(pause->parts_ns[part], pause->duration_ns).text);
    if (part == PART_RUNQUEUE) {
        append_runqueue(text, pause);
    } else if (part == PART_STRAGGLER && pause->last_to_stop.tid != UNKNOWN) {
        g_autofree char *name = name_task(pause->last_to_stop.name, pause->last_to_stop.tid);
        g_string_append_printf(text, "waiting for thread %s to stop", name);
    } else if (part == PART_BLOCKED && blocked_main(pause)) {
        g_autofree char *activity = blocked_activity(blocked_main(pause));
        g_string_append_printf(text, "%s (%s)", part_meanings[part], activity);
    } else if (part == PART_TRACER && pause->tracer_estimated_ns > pause->parts_ns[part] / 10) {
        g_string_append_printf(text, "%s (%s of it estimated)", part_meanings[part],
                               units_time(pause->tracer_estimated_ns).text);
    } else if (part == PART_GC && !list_length(pause->gcs)) {
        g_string_append(text, "working in the runtime");
    } else {
        g_string_append(text, part_meanings[part]);
    }

    bool blind = pause->evidence == EVIDENCE_NONE;
    g_autofree char *clause = part == (blind ? PART_UNKNOWN : PART_GC) ? cause_clause(pause) : NULL;
    if (clause)
        g_string_append_printf(text, " (%s%s)", clause,
                               blind ? ", but a wait for a CPU cannot be ruled out" : "");
}

char *explain_pause(const struct pause *pause)
{
    /* The run queue comes last, as it has a clause of its own. */
    static const enum part order[PART_COUNT] = {PART_GC,      PART_TRACER,  PART_STRAGGLER, PART_THROTTLED,
                                                PART_BLOCKED, PART_UNKNOWN, PART_RUNQUEUE};
    GString *text = g_string_new(pause->unfinished ? "unfinished after " : "");
    const char *separator = ": ";

    g_string_append(text, units_time(pause->duration_ns).text);
    for (size_t i = 0; i < PART_COUNT; i++) {
        if (pause->parts_ns[order[i]] <= pause->duration_ns / SLIVER)
            continue;
        g_string_append(text, separator);
        append_part(text, pause, order[i]);
        separator = ", ";
    }
    return g_string_free(text, FALSE);
}

#define ADD_FACT(facts, ...) g_ptr_array_add((facts), g_strdup_printf(__VA_ARGS__))

/* The facts that are one time each. Any under `least_ns` is left out. */
static GPtrArray *timed_facts(const struct pause *pause, int64_t least_ns)
{
    static const char *const states[] = {
        [THREAD_UNKNOWN] = "",
        [THREAD_RUNNING] = ", mostly running",
        [THREAD_RUNNABLE] = ", mostly waiting for a CPU",
        [THREAD_THROTTLED] = ", mostly held back by the quota",
        [THREAD_BLOCKED] = ", mostly blocked",
    };
    const struct last_thread *last = &pause->last_to_stop;
    GPtrArray *facts = g_ptr_array_new_with_free_func(g_free);

    if (last->tid != UNKNOWN && last->ns >= least_ns) {
        g_autofree char *name = name_task(last->name, last->tid);
        ADD_FACT(facts, "Thread %s stopped last, after %s%s.", name, units_time(last->ns).text,
                 states[last->state]);
    } else if (pause->suspend_ns >= least_ns) {
        ADD_FACT(facts, "Stopping the threads took %s.", units_time(pause->suspend_ns).text);
    }
    if (pause->late_heap != UNKNOWN && pause->late_heap_ns >= least_ns)
        ADD_FACT(facts, "Heap %" PRId64 " was late: the others waited %s for it alone.", pause->late_heap,
                 units_time(pause->late_heap_ns).text);
    if (pause->idle_cpu_ns >= least_ns)
        ADD_FACT(facts, "Another CPU was idle for %s of the wait.", units_time(pause->idle_cpu_ns).text);
    if (pause->interrupt_ns >= least_ns)
        ADD_FACT(facts, "Interrupts took %s.", units_time(pause->interrupt_ns).text);
    /* A sliver of steal is only the error between two clocks. */
    if (pause->steal_ns >= MAX(least_ns, pause->duration_ns / SLIVER))
        ADD_FACT(facts, "A hypervisor took %s of the time on a CPU (steal).",
                 units_time(pause->steal_ns).text);
    if (explain_untold_off_clock_ns(pause) >= MAX(least_ns, pause->duration_ns / SLIVER))
        ADD_FACT(facts, "Interrupts or a hypervisor took %s.", units_time(pause->off_clock_ns).text);
    if (pause->resume_ns >= least_ns)
        ADD_FACT(facts, "Restarting the threads took %s.", units_time(pause->resume_ns).text);
    if (pause->restart_wait_ns >= least_ns)
        ADD_FACT(facts, "After the restart a thread waited %s for a CPU.",
                 units_time(pause->restart_wait_ns).text);
    return facts;
}

GPtrArray *explain_facts(const struct pause *pause)
{
    GPtrArray *facts = timed_facts(pause, 1);

    if (pause->quota_possible && pause->verdict != PART_RUNQUEUE &&
        pause->parts_ns[PART_RUNQUEUE] > pause->duration_ns / SLIVER)
        ADD_FACT(facts, "A CPU quota on a parent cgroup cannot be ruled out.");
    if (pause->tracer_estimated_ns > 0)
        ADD_FACT(facts, "Of the time spent on tracing, %s is an estimate.",
                 units_time(pause->tracer_estimated_ns).text);
    if (pause->major_faults != UNKNOWN && pause->minor_faults != UNKNOWN)
        ADD_FACT(facts, "Page faults: %s major, %s minor.", units_count(pause->major_faults).text,
                 units_count(pause->minor_faults).text);
    if (pause->kernel_ns > 0)
        ADD_FACT(facts, "The collecting threads ran for about %s in the kernel.",
                 units_time(pause->kernel_ns).text);
    if (pause->quota_us > 0 && pause->period_us > 0)
        ADD_FACT(facts, "The CPU quota is %s.", units_quota(pause->quota_us, pause->period_us).text);
    return facts;
}

char *explain_notable_facts(const struct pause *pause)
{
    g_autoptr(GPtrArray) facts = timed_facts(pause, pause->duration_ns / 10 + 1);

    g_ptr_array_add(facts, NULL);
    return g_strjoinv(" ", (char **)facts->pdata);
}
