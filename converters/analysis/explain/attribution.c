#include "converters/analysis/explain/attribution.h"

#include <string.h>

#include "converters/analysis/explain/by_counters.h"
#include "converters/analysis/explain/by_schedule.h"
#include "converters/analysis/explain/caveats.h"
#include "converters/analysis/explain/inside.h"
#include "converters/analysis/explain/tracer_cost.h"
#include "converters/analysis/runtime/move_map.h"

static const char *const reason_names[] = {
    [TP_SUSPEND_OTHER] = "other",
    [TP_SUSPEND_GC] = "gc",
    [TP_SUSPEND_APPDOMAIN_SHUTDOWN] = "appdomain_shutdown",
    [TP_SUSPEND_CODE_PITCHING] = "code_pitching",
    [TP_SUSPEND_SHUTDOWN] = "shutdown",
    [TP_SUSPEND_DEBUGGER] = "debugger",
    [TP_SUSPEND_GC_PREP] = "gc_prep",
    [TP_SUSPEND_REJIT] = "rejit",
    [TP_SUSPEND_PROFILER] = "profiler",
};

/* Whether too much is unknown for the verdict to stand firm. */
static bool is_doubtful(const struct pause *pause, const struct suspension *suspension)
{
    return pause->parts_ns[PART_UNKNOWN] * 5 >= span_length(suspension->span);
}

static bool ask_kernel_trace(struct kernel_trace *kernel_trace, const struct process *process,
                             const struct suspension *suspension, bool detail, struct pause *pause)
{
    struct thread_match match;
    enum thread_match_fit fit = MATCH_UNSEEN;

    if (span_overlap(kernel_trace->log->covered, suspension->span)) {
        fit = thread_match_init(&match, process, suspension, kernel_trace->log);
        if (fit == MATCH_FITS && !explain_by_schedule(&match, detail, pause))
            fit = MATCH_CONTRADICTS;
        thread_match_finish(&match);
    }
    (*(fit == MATCH_FITS     ? &kernel_trace->explained
       : fit == MATCH_UNSEEN ? &kernel_trace->unseen
                             : &kernel_trace->contradicted))++;
    return fit == MATCH_FITS;
}

/*
 * Keeps the better of two explanations in `best`. Weaker evidence wins only if it leaves clearly less
 * unknown.
 */
static void keep_better(struct pause *best, struct pause *other, const struct suspension *suspension)
{
    int64_t margin_ns = span_length(suspension->span) / 10;

    if (best->evidence == EVIDENCE_NONE ||
        other->parts_ns[PART_UNKNOWN] + margin_ns < best->parts_ns[PART_UNKNOWN]) {
        other->host_pid = MAX(other->host_pid, best->host_pid);
        pause_finish(best);
        *best = *other;
    } else {
        pause_finish(other);
    }
}

static void find_parts(const struct process *process, const struct suspension *suspension,
                       GPtrArray *kernel_traces, bool detail, struct pause *pause)
{
    struct pause attempt;

    /* Without its start, or the moment when all had stopped, there is no telling who was waited for. */
    if (suspension->reason == UNKNOWN || (suspension->suspended_ns == UNKNOWN && suspension->losses) ||
        !span_length(suspension->span)) {
        pause->parts_ns[PART_UNKNOWN] = span_length(suspension->span);
        return;
    }
    for (guint i = 0;
         i < kernel_traces->len && (pause->evidence == EVIDENCE_NONE || is_doubtful(pause, suspension));
         i++) {
        pause_init(&attempt);
        if (ask_kernel_trace(kernel_traces->pdata[i], process, suspension, detail, &attempt))
            keep_better(pause, &attempt, suspension);
        else
            pause_finish(&attempt);
    }
    if (pause->evidence == EVIDENCE_NONE || is_doubtful(pause, suspension)) {
        pause_init(&attempt);
        explain_by_counters(suspension, &attempt);
        keep_better(pause, &attempt, suspension);
    }
}

static void give_all_to(struct pause *pause, enum part part, int64_t duration_ns)
{
    memset(pause->parts_ns, 0, sizeof pause->parts_ns);
    pause->parts_ns[part] = duration_ns;
    list_clear(&pause->culprits);
    LIST_EACH(struct blocked_stack, blocked, pause->blocked_stacks)
        list_clear(&blocked->stack);
    list_clear(&pause->blocked_stacks);
    pause->wait_cpu = pause->idle_cpu_ns = UNKNOWN;
    LIST_EACH(struct path_span, step, pause->path)
        step->part = part;
    LIST_EACH(struct cpu_span, occupant, pause->cpu_lanes)
        occupant->culprit = false;
}

/*
 * Where the runtime's own events may be missing, so may be joins, and then the path is in doubt. With one
 * collecting thread only the profiler's reports of its own time are, which blurs `gc` and `tracer`.
 */
static void allow_for_losses(const struct suspension *suspension, struct pause *pause)
{
    int64_t lost_ns = 0;

    LIST_EACH(const struct span, loss, suspension->losses)
        lost_ns += span_length(*loss);
    if (lost_ns && suspension->server) {
        give_all_to(pause, PART_UNKNOWN, span_length(suspension->span));
        return;
    }
    lost_ns = MIN(lost_ns, pause->parts_ns[PART_GC]);
    pause->parts_ns[PART_GC] -= lost_ns;
    pause->parts_ns[PART_UNKNOWN] += lost_ns;
}

static void name_late_heap(const struct suspension *suspension, struct pause *pause)
{
    RUNTIME_THREAD_EACH(thread, suspension) {
        if (thread->late_ns > MAX(pause->late_heap_ns, 0) && thread->heap >= 0 && !suspension->losses) {
            pause->late_heap = thread->heap;
            pause->late_heap_ns = thread->late_ns;
        }
    }
}

static void add_gcs(struct suspension *suspension, bool detail, struct pause *pause)
{
    pause->gcs = g_steal_pointer(&suspension->gcs);
    LIST_EACH(struct gc, gc, pause->gcs) {
        if (detail)
            move_map_thin(gc->moves);
        else
            list_clear(&gc->moves);
        if (pause->gcs->len == 1 && gc->kind != GC_BACKGROUND && !pause->unfinished &&
            !is_doubtful(pause, suspension))
            gc->work_ns = pause->parts_ns[PART_GC];
    }
}

static int64_t since(int64_t start_ns, int64_t time_ns)
{
    return time_ns == UNKNOWN ? UNKNOWN : MAX(time_ns - start_ns, 0);
}

void attribute_pause(struct process *process, struct suspension *suspension, GPtrArray *kernel_traces,
                     bool detail, struct pause *pause)
{
    struct span span = suspension->span;
    int64_t reason = suspension->reason;

    pause_init(pause);
    find_parts(process, suspension, kernel_traces, detail, pause);
    if (tracer_cost_is_whole_pause(suspension))
        give_all_to(pause, PART_TRACER, span_length(span));
    else
        allow_for_losses(suspension, pause);
    tracer_cost_note_estimate(suspension, pause);

    pause->best_evidence = kernel_traces->len
                               ? ((struct kernel_trace *)kernel_traces->pdata[0])->log->trace->evidence
                               : pause->evidence;
    if (pause->host_pid != UNKNOWN)
        process->record.host_pid = pause->host_pid;
    pause->host_pid = process->record.host_pid;
    pause->pid = process->record.pid;
    pause->process = process->record.process;
    pause->start_ns = span.start_ns;
    pause->duration_ns = span_length(span);
    pause->suspend_ns = since(span.start_ns, suspension->suspended_ns);
    pause->resume_ns = since(span.end_ns, suspension->resumed_ns);
    if (suspension_settled_ns(suspension) > span.end_ns)
        pause->restart_ns = suspension_settled_ns(suspension) - span.end_ns;
    if (reason != UNKNOWN) {
        bool named = reason >= 0 && reason < (int64_t)G_N_ELEMENTS(reason_names) && reason_names[reason];
        pause->reason = g_intern_static_string(named ? reason_names[reason] : "other");
    }
    pause->unfinished = suspension->unfinished;
    pause->added = suspension->added;
    pause->verdict = pause_verdict(pause);
    add_counter_totals(suspension, pause);
    caveats_add(process, suspension, pause);
    name_late_heap(suspension, pause);
    add_gcs(suspension, detail, pause);
    explain_inside(suspension, detail, pause);
    if (!detail)
        list_clear(&pause->path);
}
