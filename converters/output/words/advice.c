#include "converters/output/words/advice.h"

#include <inttypes.h>

#include "converters/analysis/model/summary.h"
#include "converters/base/duration.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

/* The kernel splits CPU time between itself and the program by its ticks, which come every 10 ms or less. */
#define TELLING_KERNEL_NS (20 * MILLISECOND_NS)

#define SAY(...) g_string_append_printf(text, __VA_ARGS__)

static bool at_least(int64_t ns, int64_t whole_ns, int percent)
{
    return ns > 0 && (double)ns * 100 >= (double)whole_ns * percent;
}

static bool has_any_prefix(const char *name, const char *const *prefixes)
{
    for (; name && *prefixes; prefixes++)
        if (g_str_has_prefix(name, *prefixes))
            return true;
    return false;
}

static bool is_kernel_thread(const char *comm)
{
    return has_any_prefix(comm, (const char *const[]){"kworker/", "ksoftirqd/", "kswapd", "kcompactd",
                                                      "khugepaged", "migration/", "irq/", "rcu_", NULL});
}

static bool is_tracer(const char *comm)
{
    return comm && g_strv_contains((const char *const[]){"perf", "pausetrace", "lttng-consumerd",
                                                         "lttng-runas", "lttng-sessiond", NULL},
                                   comm);
}

/* What the suspension took is over a fifth of the pause, and the last thread spent it in this state. */
static bool held_up_by_last_thread(const struct pause *pause, enum thread_state state)
{
    const struct last_thread *last = &pause->last_to_stop;

    return last->tid != UNKNOWN && last->state == state && at_least(last->ns, pause->duration_ns, 20);
}

static void advise_on_work(GString *text, const struct pause *pause, const struct report_process *process)
{
    const struct gc *gc = summary_main_gc(pause);

    if (!gc && (!pause->reason || g_str_has_prefix(pause->reason, "gc")))
        SAY("The trace shows no GC in this pause, so there is nothing to tune.");
    else if (!gc)
        SAY("The runtime suspended for its own reasons (%s), so GC settings will not help.", pause->reason);
    else if (gc->reason && g_str_has_prefix(gc->reason, "induced"))
        SAY("The program asked for this GC: remove the call to GC.Collect, or keep fewer objects alive.");
    else if (gc->generation == 2 && process->background_gc_forced_off == 1)
        SAY("With background GC on, this GC might not have blocked: record with --ranges events to see.");
    else if (gc->work == WORK_MORE)
        SAY("More survived than in similar GCs, or in more pieces: find what the program was holding then, "
            "and keep less alive.");
    else if (gc->work == WORK_SLOW)
        SAY("It was slow for what survived: look for many references from old objects to new ones, pinning, "
            "or a neighbour that shares the CPU's cache.");
    else if (pause->late_heap != UNKNOWN && at_least(pause->late_heap_ns, pause->duration_ns, 50))
        SAY("Heap %" PRId64
            " did most of the work alone: look for a long chain of objects, or one thread that "
            "allocates most of what survives.",
            pause->late_heap);
    else
        SAY("Allocate less, or keep fewer objects alive.");
}

/* Under Server GC, kernel time is summed over threads that yield in their joins, and so proves nothing. */
static bool mostly_faulting(const struct pause *pause, const struct report_process *process)
{
    return g_strcmp0(process->gc_mode, "server") != 0 && pause->minor_faults >= 100 &&
           pause->kernel_ns >= TELLING_KERNEL_NS && at_least(pause->kernel_ns, pause->duration_ns, 50);
}

static void advise_gc(GString *text, const struct pause *pause, const struct report_process *process)
{
    const int64_t *parts = pause->parts_ns;
    int64_t whole = pause->duration_ns;
    int64_t os_ns = parts[PART_RUNQUEUE] + parts[PART_THROTTLED] + parts[PART_BLOCKED] +
                    MAX(pause->steal_ns, 0) + MAX(pause->interrupt_ns, 0);

    if (at_least(pause->steal_ns, whole, 20)) {
        SAY("For %s of its time on a CPU the collector got no CPU time, as when a hypervisor runs another "
            "guest: move to dedicated CPUs or a quieter host.",
            units_time(pause->steal_ns).text);
    } else if (at_least(pause->interrupt_ns, whole, 20)) {
        SAY("Interrupts took %s of the collector's time: steer them to other CPUs "
            "(/proc/irq/*/smp_affinity).",
            units_time(pause->interrupt_ns).text);
    } else if (mostly_faulting(pause, process)) {
        SAY("The collector ran for %s in the kernel, with %s: if the heap shrinks and grows again, keep its "
            "memory with DOTNET_GCRetainVM=1.",
            units_time(MIN(pause->kernel_ns, whole)).text,
            units_plural(pause->minor_faults, "page fault").text);
    } else {
        if (pause->evidence != EVIDENCE_NONE && !at_least(os_ns + parts[PART_UNKNOWN], whole, 10))
            SAY("The OS was not the cause. ");
        else if (at_least(os_ns, whole, 5))
            SAY("No single outside cause stands out, though the OS took %s. ",
                units_share(MIN(os_ns, whole), whole).text);
        else
            SAY("No outside cause shows, though %s is unexplained. ",
                units_share(parts[PART_UNKNOWN], whole).text);
        advise_on_work(text, pause, process);
    }
}

static void advise_tracer(GString *text, const struct pause *pause, const struct report_process *process)
{
    if (pause->added)
        SAY("The runtime added this pause only because ranges are traced: record with --ranges off to avoid "
            "it.");
    else if (!g_strcmp0(process->ranges, "off") || !list_length(pause->gcs))
        SAY("The pause is so short that the fixed cost of tracing shows: there is nothing to fix.");
    else
        SAY("Tracing made this pause longer: record without --per-range, or with --ranges off, to see its "
            "true length.");
}

static void advise_straggler(GString *text, const struct pause *pause, const struct report_process *process)
{
    (void)process;
    if (pause->last_to_stop.tid == UNKNOWN) {
        SAY("A running thread was slow to stop");
    } else {
        g_autofree char *name = name_task(pause->last_to_stop.name, pause->last_to_stop.tid);
        SAY("Thread %s kept running after it was asked to stop", name);
    }
    SAY(": look in it for a long SuppressGCTransition call, or other code that the runtime cannot "
        "interrupt.");
}

static void advise_on_culprit(GString *text, const struct pause *pause, const struct culprit *culprit)
{
    g_autofree char *name = name_culprit(culprit);

    if (culprit->kind == CULPRIT_GC)
        SAY("GC threads waited for each other's CPU: lower the heap count (DOTNET_GCHeapCount) to the CPUs "
            "that the process really has.");
    else if (culprit->kind == CULPRIT_OWN)
        SAY("The process's own threads, such as %s, kept the CPU: run fewer of them in native code, or give "
            "the process more CPUs.",
            name);
    else if (is_kernel_thread(culprit->comm))
        SAY("%s is a kernel thread: find the I/O, interrupts or memory pressure that keep it busy.", name);
    else if (is_tracer(culprit->comm))
        SAY("%s is a tracer: keep it off this process's CPUs, or record less (--kernel none, --ranges off).",
            name);
    else if (at_least(pause->idle_cpu_ns, pause->parts_ns[PART_RUNQUEUE], 50))
        SAY("Move %s to the CPU that was idle meanwhile, or let this process's threads use that one "
            "(taskset, cpuset, DOTNET_GCNoAffinitize=1).",
            name);
    else
        SAY("Move %s to other CPUs (taskset, cpuset), or lower its priority.", name);
}

/* Counters stand in for a scheduler trace that the user did record, so more privilege would not help. */
static bool trace_missed(const struct pause *pause)
{
    return pause->evidence < EVIDENCE_PERF && pause->best_evidence >= EVIDENCE_PERF;
}

static void advise_runqueue(GString *text, const struct pause *pause, const struct report_process *process)
{
    struct culprit culprit;
    int64_t named_ns = 0;

    (void)process;
    LIST_EACH(const struct culprit, each, pause->culprits)
        named_ns += each->ns;
    if (held_up_by_last_thread(pause, THREAD_RUNNABLE)) {
        g_autofree char *name = name_task(pause->last_to_stop.name, pause->last_to_stop.tid);
        SAY("Thread %s needed a CPU in order to stop. ", name);
    }
    if (trace_missed(pause))
        SAY("The scheduler's trace misses this wait, and counters cannot name what had the CPU: look at the "
            "culprits of other pauses, or record again.");
    else if (pause->evidence < EVIDENCE_PERF)
        SAY("Counters cannot name what had the CPU: record as root, or with what 'pausetrace doctor' "
            "suggests, to see the culprit.");
    else if (!summary_main_culprit(pause, &culprit) ||
             !at_least(named_ns, pause->parts_ns[PART_RUNQUEUE], 50))
        SAY("The trace shows no other thread on that CPU for most of the wait: if it covers all processes, "
            "the CPU was slow to wake, so check its idle states or the hypervisor; if not, record as root.");
    else if (!at_least(culprit.ns, pause->parts_ns[PART_RUNQUEUE], 33))
        SAY("Many processes shared the CPU, and none stands out: give this one CPUs of its own (cpuset), or "
            "a higher CPU weight.");
    else
        advise_on_culprit(text, pause, &culprit);
}

static void advise_throttled(GString *text, const struct pause *pause, const struct report_process *process)
{
    (void)process;
    SAY("Raise the CPU quota");
    if (pause->quota_us > 0 && pause->period_us > 0)
        SAY(", now %s", units_quota(pause->quota_us, pause->period_us).text);
    SAY(": it is the container's CPU limit, or the cgroup's cpu.max or cpu.cfs_quota_us.");
}

static void advise_blocked(GString *text, const struct pause *pause, const struct report_process *process)
{
    (void)process;
    if (held_up_by_last_thread(pause, THREAD_BLOCKED)) {
        g_autofree char *name = name_task(pause->last_to_stop.name, pause->last_to_stop.tid);
        SAY("Thread %s slept in the kernel before it could stop: look in it for page faults, or a "
            "SuppressGCTransition call that blocks.",
            name);
    } else if (pause->major_faults > 0) {
        SAY("The collector took %s, which read from disk: give the process more memory, or keep it out of "
            "swap.",
            units_plural(pause->major_faults, "major page fault").text);
    } else {
        SAY("The collector slept in the kernel%s: look for a stop signal, a frozen cgroup, memory reclaim or "
            "a contended lock.",
            pause->major_faults == 0 ? ", with no major page fault" : "");
    }
}

static bool lacks_joins(const struct report_process *process)
{
    return !g_strcmp0(process->gc_mode, "server") && process->joins == 0;
}

static void advise_unknown(GString *text, const struct pause *pause, const struct report_process *process)
{
    if (pause->evidence == EVIDENCE_NONE)
        SAY("Neither a scheduler trace nor counters cover this pause: record with 'pausetrace record', which "
            "takes both.");
    else if (lacks_joins(process))
        SAY("Without Server GC's joins it is not certain which thread the others waited for: record with "
            "--joins on.");
    else if (pause->evidence == EVIDENCE_COUNTERS && !trace_missed(pause))
        SAY("Counters cannot show this time: record as root, or with what 'pausetrace doctor' suggests, for "
            "a scheduler trace.");
    else
        SAY("The scheduler's trace does not show what held the pause up, as when events are lost: record "
            "again%s.",
            pause->best_evidence == EVIDENCE_LTTNG ? ", with a larger --buffer-size" : "");
}

char *advice_for(const struct pause *pause, const struct report_process *process)
{
    static void (*const advisers[PART_COUNT])(GString *, const struct pause *,
                                              const struct report_process *) = {
        [PART_GC] = advise_gc,
        [PART_TRACER] = advise_tracer,
        [PART_STRAGGLER] = advise_straggler,
        [PART_RUNQUEUE] = advise_runqueue,
        [PART_THROTTLED] = advise_throttled,
        [PART_BLOCKED] = advise_blocked,
        [PART_UNKNOWN] = advise_unknown,
    };
    GString *text = g_string_new(NULL);

    /* Of a pause whose end is missing, only an outside cause that already shows can be told. */
    if (pause->unfinished && (pause->verdict == PART_GC || pause->verdict == PART_UNKNOWN))
        SAY("The trace ends inside this pause: check whether the process crashed or was killed.");
    else
        advisers[pause->verdict](text, pause, process);
    return g_string_free(text, FALSE);
}
