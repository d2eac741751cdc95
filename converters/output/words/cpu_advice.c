/* Advice for a pause that waited for a CPU, or for its quota. */
#include "converters/analysis/model/summary.h"
#include "converters/output/words/advice.h"
#include "converters/output/words/advisers.h"
#include "converters/output/words/gc_settings.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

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

/* UNKNOWN if the pause does not tell. */
static int64_t heap_count(const struct pause *pause)
{
    const struct gc *gc = summary_main_gc(pause);

    return gc ? gc->heaps : UNKNOWN;
}

static bool had_idle_cpu(const struct pause *pause)
{
    return at_least(pause->idle_cpu_ns, pause->parts_ns[PART_RUNQUEUE], 50);
}

static void advise_on_gc_threads(GString *text, const struct pause *pause,
                                 const struct report_process *process)
{
    int64_t heaps = heap_count(pause);

    if (!gc_settings_is_server(process) || heaps == 1)
        SAY("The pause waited for a CPU that another thread of the GC had: give the process more CPUs.");
    else if (process->cpus > 0 && heaps > process->cpus)
        SAY("The GC has %s, but the process may use only %s: lower the heap count (DOTNET_GCHeapCount).",
            units_plural(heaps, "heap").text, units_plural(process->cpus, "CPU").text);
    else if (had_idle_cpu(pause))
        SAY("GC threads shared a CPU while another was idle: check that the process may use all the CPUs "
            "that it had when it started (taskset, cpuset).");
    else
        SAY("GC threads waited for each other's CPU: lower the heap count (DOTNET_GCHeapCount) to the CPUs "
            "that the process really has.");
}

/* The kernel keeps 15 characters of a thread's name. */
static void advise_on_own_thread(GString *text, const struct pause *pause, const char *comm, const char *name)
{
    if (has_any_prefix(comm, (const char *const[]){".NET Tiered", NULL}))
        SAY("The runtime's compiler, %s, kept the CPU: this passes once the process has warmed up.", name);
    else if (held_up_by_last_thread(pause, THREAD_RUNNABLE))
        SAY("The process's own threads, such as %s, kept the CPU: keep fewer of them busy, or give the "
            "process more CPUs.",
            name);
    else
        SAY("The process's own threads, such as %s, kept the CPU: run fewer of them in native code, which a "
            "pause does not stop, or give the process more CPUs.",
            name);
}

static void advise_on_tracer(GString *text, const struct pause *pause, const struct report_process *process,
                             const char *comm, const char *name)
{
    const struct gc *gc = summary_main_gc(pause);

    SAY("%s is a tracing tool's thread, so tracing itself caused this wait: give the recording a CPU to "
        "spare, or record less (--kernel none%s).",
        name, process->ranges && gc && gc->moved_ranges != UNKNOWN ? ", --ranges off" : "");
    if (has_any_prefix(comm, (const char *const[]){".NET EventPipe", NULL}))
        SAY(" If it serves another tool, such as dotnet-trace or dotnet-counters, end its session.");
}

static void advise_on_neighbour(GString *text, const struct pause *pause,
                                const struct report_process *process, const char *name, bool many)
{
    if (!had_idle_cpu(pause)) {
        SAY("Move %s to other CPUs (taskset, cpuset), or lower %s priority.", name, many ? "their" : "its");
        return;
    }
    SAY("Move %s to the CPU that was idle meanwhile, or let this process's threads use that one (taskset, "
        "cpuset).",
        name);
    if (gc_settings_may_affinitize(process) && process->cpus != 1 &&
        !held_up_by_last_thread(pause, THREAD_RUNNABLE))
        SAY(" With no memory limit, Server GC ties each of its threads to one CPU: DOTNET_GCNoAffinitize=1 "
            "frees them.");
}

static void advise_on_culprit(GString *text, const struct pause *pause, const struct report_process *process,
                              const struct culprit_group *group)
{
    const struct culprit *culprit = &group->culprit;
    g_autofree char *name =
        is_kernel_thread(culprit->comm) ? name_culprit(culprit) : name_culprit_group(group);

    if (culprit->kind == CULPRIT_GC)
        advise_on_gc_threads(text, pause, process);
    else if (culprit->kind == CULPRIT_TRACER)
        advise_on_tracer(text, pause, process, culprit->comm, name);
    else if (culprit->kind == CULPRIT_OWN)
        advise_on_own_thread(text, pause, culprit->comm, name);
    else if (is_kernel_thread(culprit->comm))
        SAY("%s is a kernel thread: find the I/O, interrupts or memory pressure that keep it busy.", name);
    else
        advise_on_neighbour(text, pause, process, name, group->processes > 1);
}

char *advice_on_culprit(const struct pause *pause, const struct report_process *process,
                        const struct culprit_group *group)
{
    GString *text = g_string_new(NULL);

    advise_on_culprit(text, pause, process, group);
    return g_string_free(text, FALSE);
}

static void advise_on_wait(GString *text, const struct pause *pause, const struct report_process *process)
{
    struct culprit_group group;
    int64_t named_ns = 0;

    LIST_EACH(const struct culprit, each, pause->culprits)
        named_ns += each->ns;
    if (trace_missed(pause))
        SAY("The scheduler's trace misses this wait, so it does not show what had the CPU: look at the "
            "culprits of other pauses, or record again.");
    else if (pause->evidence < EVIDENCE_PERF)
        SAY("To learn what had the CPU, record the kernel's scheduler too. That usually needs root: see "
            "'pausetrace doctor'.");
    else if (!culprit_groups_main(pause, &group) || !at_least(named_ns, pause->parts_ns[PART_RUNQUEUE], 50))
        SAY("The trace shows no other thread on that CPU for most of the wait. If it was not recorded as "
            "root, do that, so that it covers all processes. Otherwise the CPU was slow to wake: check its "
            "idle states or the hypervisor.");
    else if (!at_least(group.culprit.ns, pause->parts_ns[PART_RUNQUEUE], 33))
        SAY("Many processes shared the CPU, and none stands out: give this one CPUs of its own (cpuset), or "
            "a higher CPU weight.");
    else
        advise_on_culprit(text, pause, process, &group);
}

void advise_runqueue(GString *text, const struct pause *pause, const struct report_process *process)
{
    if (held_up_by_last_thread(pause, THREAD_RUNNABLE)) {
        g_autofree char *name = name_task(pause->last_to_stop.name, pause->last_to_stop.tid);
        SAY("Thread %s needed a CPU in order to stop. ", name);
    }
    advise_on_wait(text, pause, process);
    if (pause->quota_possible)
        SAY(" A CPU quota on a parent cgroup cannot be ruled out. Record from the host, or use Linux 6.6 or "
            "later, to tell a quota from a neighbour.");
}

void advise_throttled(GString *text, const struct pause *pause, const struct report_process *process)
{
    if (pause->quota_us <= 0 || pause->period_us <= 0) {
        SAY("Raise the CPU quota of the pod, task or slice that holds the process.");
        return;
    }
    SAY("Raise the CPU quota, which is now %s. It is set by the container's CPU limit, or by the cgroup's "
        "cpu.max or cpu.cfs_quota_us.",
        units_quota(pause->quota_us, pause->period_us).text);

    int64_t heaps = heap_count(pause);
    if (gc_settings_is_server(process) && heaps > 1 && heaps - 1 > (pause->quota_us - 1) / pause->period_us)
        SAY(" The GC's %s use it up at once: fewer (DOTNET_GCHeapCount) would waste less of it.",
            units_plural(heaps, "heap").text);
}
