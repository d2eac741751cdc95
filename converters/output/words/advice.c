#include "converters/output/words/advice.h"

#include <inttypes.h>

#include "converters/analysis/model/summary.h"
#include "converters/base/duration.h"
#include "converters/output/words/advisers.h"
#include "converters/output/words/blocked.h"
#include "converters/output/words/cause_advice.h"
#include "converters/output/words/explain.h"
#include "converters/output/words/gc_settings.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

/* The kernel counts its own share of CPU time in ticks of up to 10 ms, and advice needs two of them. */
#define LEAST_ADVISED_KERNEL_NS (20 * MILLISECOND_NS)

/* A wait shorter than this is the noise of any machine, and is worth no change. */
#define TELLING_WAIT_NS MILLISECOND_NS

/* The runtime looks again for a thread's stop about once a millisecond, and ordinary code can need several.
 */
#define TELLING_STOP_NS (5 * MILLISECOND_NS)

/* While joins are traced, the runtime also names each pinned object, which takes about a microsecond. */
#define MANY_PINS 1000

/* One read from a disk takes no longer than this. */
#define SLOWEST_FAULT_NS (50 * MILLISECOND_NS)

static void say_on_collecting(GString *text, const struct pause *pause, const struct report_process *process)
{
    g_autofree char *advice = advice_on_collecting(pause, process);

    if (advice)
        SAY("%s%s", text->len ? " " : "", advice);
}

/* Under Server GC, kernel time is summed over threads that yield in their joins, and so proves nothing. */
static bool mostly_faulting(const struct pause *pause, const struct report_process *process)
{
    return pause->cause == CAUSE_UNRECORDED && !gc_settings_is_server(process) &&
           pause->minor_faults >= 100 && pause->kernel_ns >= LEAST_ADVISED_KERNEL_NS &&
           at_least(pause->kernel_ns, pause->duration_ns, 50);
}

static bool takes_a_fifth(const struct pause *pause, int64_t ns)
{
    return ns >= TELLING_WAIT_NS && at_least(ns, pause->duration_ns, 20);
}

static void advise_gc(GString *text, const struct pause *pause, const struct report_process *process)
{
    const int64_t *parts = pause->parts_ns;
    int64_t whole = pause->duration_ns;
    int64_t untold_ns = explain_untold_off_clock_ns(pause);
    int64_t os_ns = parts[PART_RUNQUEUE] + parts[PART_THROTTLED] + parts[PART_BLOCKED] +
                    MAX(MAX(pause->steal_ns, 0) + MAX(pause->interrupt_ns, 0), untold_ns);

    if (takes_a_fifth(pause, pause->steal_ns)) {
        SAY("For %s the collector had a CPU but did not run, as when a hypervisor gives that CPU to another "
            "virtual machine: move to dedicated CPUs or a quieter host.",
            units_time(pause->steal_ns).text);
    } else if (takes_a_fifth(pause, pause->interrupt_ns)) {
        SAY("Interrupts took %s of the collector's time: steer them to other CPUs "
            "(/proc/irq/*/smp_affinity).",
            units_time(pause->interrupt_ns).text);
    } else if (takes_a_fifth(pause, untold_ns)) {
        SAY("Interrupts or a hypervisor took %s of the collector's time on a CPU: the irq, softirq and steal "
            "columns of /proc/stat tell which.",
            units_time(untold_ns).text);
    } else if (mostly_faulting(pause, process)) {
        SAY("The collector ran for %s in the kernel, with %s, as it does when it copies survivors into fresh "
            "memory: see whether this passes once the heap has stopped growing.",
            units_time(MIN(pause->kernel_ns, whole)).text,
            units_plural(pause->minor_faults, "page fault").text);
    } else {
        if (pause->evidence != EVIDENCE_NONE && !at_least(os_ns + parts[PART_UNKNOWN], whole, 10))
            SAY(pause->cause == CAUSE_PAGE_FAULTS ? "Nothing kept it waiting." : "The OS was not the cause.");
        else if (at_least(os_ns, whole, 5))
            SAY("No single outside cause stands out, though the OS took %s.",
                units_share(MIN(os_ns, whole), whole).text);
        else
            SAY("No outside cause shows, though %s is unexplained.",
                units_share(parts[PART_UNKNOWN], whole).text);
        if (pause->cause != CAUSE_UNRECORDED)
            say_on_collecting(text, pause, process);
        else if (list_length(pause->gcs) && parts[PART_GC] >= TELLING_WAIT_NS)
            SAY(" This trace does not show the inside of the GC. Record again with 'pausetrace record' to "
                "see it.");
    }
}

static bool traces_ranges(const struct report_process *process)
{
    return process->ranges && !g_str_equal(process->ranges, "off");
}

char *advice_on_tracing(const struct pause *pause, const struct report_process *process)
{
    const struct gc *gc = summary_main_gc(pause);
    bool has_ranges = gc && gc->moved_ranges != UNKNOWN && gc->moved_ranges + gc->surviving_ranges > 0;
    bool has_joins = gc && gc_settings_is_server(process) && process->joins == 1;

    if (gc && gc->request == REQUEST_TRACER)
        return NULL;
    if (pause->added && traces_ranges(process))
        return g_strdup("To avoid the pauses that tracing ranges adds, record with --ranges off.");
    if (has_ranges && traces_ranges(process))
        return g_strdup_printf(
            "To disturb the process less, record with --ranges off%s, and do without the surviving types. Or "
            "record with --range-cost low, which takes them from only some GCs.",
            has_joins && gc->pinned_objects >= MANY_PINS ? " and --joins off" : "");
    return has_joins ? g_strdup("To disturb the process less, record with --joins off.") : NULL;
}

static void advise_tracer(GString *text, const struct pause *pause, const struct report_process *process)
{
    const struct gc *gc = summary_main_gc(pause);

    if (pause->added && traces_ranges(process)) {
        SAY("The runtime added this pause only because ranges are traced: record with --ranges off to avoid "
            "it.");
    } else if (pause->added) {
        SAY("The runtime added this pause only because a tool traces surviving objects, as dotnet-trace's "
            "gc-verbose profile does.");
    } else if (gc && gc->request == REQUEST_TRACER) {
        SAY("Attaching or detaching set this GC off. It happens once, and there is nothing to fix.");
    } else if (pause->parts_ns[PART_TRACER] < TELLING_WAIT_NS) {
        SAY("The pause is so short that the fixed cost of tracing shows: there is nothing to fix.");
    } else {
        SAY("Tracing made this pause longer: without it, it would have taken about %s.",
            units_time(pause->duration_ns - pause->parts_ns[PART_TRACER]).text);
        g_autofree char *advice = advice_on_tracing(pause, process);
        if (advice)
            SAY(" %s", advice);
    }
}

/* "Thread worker (20)", and where it stopped if that is known. */
static void say_last_thread(GString *text, const struct last_thread *last)
{
    g_autofree char *name = name_task(last->name, last->tid);
    const char *frame = name_own_frame(last->stack);

    SAY("Thread %s", name);
    if (frame)
        SAY(", in %s,", frame);
}

static void advise_straggler(GString *text, const struct pause *pause,
                             G_GNUC_UNUSED const struct report_process *process)
{
    const struct last_thread *last = &pause->last_to_stop;
    int64_t ns = pause->parts_ns[PART_STRAGGLER];

    /* The part also holds the suspender's nap before it notices that the last thread has stopped. */
    if (last->tid != UNKNOWN && last->ns != UNKNOWN)
        ns = MIN(ns, last->ns);
    if (ns < TELLING_STOP_NS) {
        SAY("A running thread can take a few milliseconds to stop: there is nothing to fix.");
        return;
    }
    if (last->tid == UNKNOWN) {
        SAY("A running thread was slow to stop");
    } else {
        say_last_thread(text, last);
        SAY(" kept running after it was asked to stop");
    }
    SAY(": look in it for a long SuppressGCTransition call, or other code that the runtime cannot "
        "interrupt.");
}

static void advise_blocked(GString *text, const struct pause *pause,
                           G_GNUC_UNUSED const struct report_process *process)
{
    const struct blocked_stack *blocked = blocked_main(pause);
    g_autofree char *activity = blocked ? blocked_activity(blocked) : NULL;
    bool by_last_thread = held_up_by_last_thread(pause, THREAD_BLOCKED);

    if (blocked && blocked_remedy(blocked)) {
        if (by_last_thread)
            say_last_thread(text, &pause->last_to_stop);
        SAY("%s was %s: %s.", by_last_thread ? "" : "The collector", activity, blocked_remedy(blocked));
    } else if (blocked && !by_last_thread) {
        SAY("The collector was %s: 'pausetrace report --gc' with this GC's number shows its kernel stack.",
            activity);
    } else if (by_last_thread) {
        say_last_thread(text, &pause->last_to_stop);
        SAY(" slept in the kernel before it could stop: look in it for page faults, or a "
            "SuppressGCTransition call that blocks.");
    } else if (pause->major_faults > pause->parts_ns[PART_BLOCKED] / SLOWEST_FAULT_NS) {
        SAY("The collector took %s, which read from disk: give the process more memory, or keep it out of "
            "swap.",
            units_plural(pause->major_faults, "major page fault").text);
    } else {
        SAY("The collector slept in the kernel%s: look for a stop signal, a frozen cgroup, memory reclaim or "
            "a contended lock.",
            pause->major_faults == 0 ? ", with no major page fault" : "");
    }
}

static void advise_unknown(GString *text, const struct pause *pause, const struct report_process *process)
{
    if (pause->evidence == EVIDENCE_NONE && !trace_missed(pause))
        SAY("This trace does not show whether the pause waited for a CPU. To find out, record with "
            "'pausetrace record'; 'pausetrace doctor' says what that needs.");
    else if (pause->evidence != EVIDENCE_NONE && gc_settings_is_server(process) && process->joins == 0)
        SAY("The trace does not show which of Server GC's threads the others waited for: record with --joins "
            "on.");
    else if (pause->evidence == EVIDENCE_COUNTERS && !trace_missed(pause))
        SAY("Only a trace of the kernel's scheduler can explain this time. Recording one usually needs root: "
            "see 'pausetrace doctor'.");
    else
        SAY("The scheduler's trace does not show what held the pause up, as when events are lost: record "
            "again%s.",
            pause->best_evidence >= EVIDENCE_LTTNG ? ", with a larger --buffer-size" : "");
}

static bool is_noise(const struct pause *pause)
{
    return (pause->verdict == PART_RUNQUEUE || pause->verdict == PART_BLOCKED) &&
           pause->parts_ns[pause->verdict] < TELLING_WAIT_NS;
}

static GString *advise_on_verdict(const struct pause *pause, const struct report_process *process)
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
        SAY("The trace ends inside this pause, so it lasted at least this long. That is normal if the "
            "recording ended then.");
    else if (is_noise(pause))
        SAY("A wait of under a millisecond is normal: there is nothing to fix.");
    else
        advisers[pause->verdict](text, pause, process);
    return text;
}

char *advice_on_verdict(const struct pause *pause, const struct report_process *process)
{
    GString *text = advise_on_verdict(pause, process);

    return g_string_free(text, !text->len);
}

char *advice_for(const struct pause *pause, const struct report_process *process)
{
    GString *text = advise_on_verdict(pause, process);
    bool much_collecting =
        pause->evidence == EVIDENCE_NONE || at_least(pause->parts_ns[PART_GC], pause->duration_ns, 50);

    if (pause->verdict != PART_GC && much_collecting && pause->cause != CAUSE_UNRECORDED &&
        pause->cause != CAUSE_NONE) {
        g_autofree char *advice = advice_on_collecting(pause, process);
        if (advice)
            SAY(" As for the %s: %c%s", pause->cause == CAUSE_NO_GC ? "pause itself" : "collecting",
                g_ascii_isupper(advice[1]) ? advice[0] : g_ascii_tolower(advice[0]), advice + 1);
    }
    return g_string_free(text, !text->len);
}
