/* What the files of advice share. An adviser appends to `text`, and may leave it empty. */
#ifndef PAUSETRACE_OUTPUT_ADVISERS_H
#define PAUSETRACE_OUTPUT_ADVISERS_H

#include "converters/analysis/model/report.h"

#define SAY(...) g_string_append_printf(text, __VA_ARGS__)

static inline bool at_least(int64_t ns, int64_t whole_ns, int percent)
{
    return ns > 0 && (double)ns * 100 >= (double)whole_ns * percent;
}

/* The suspension took over a fifth of the pause, and the last thread spent it in this state. */
static inline bool held_up_by_last_thread(const struct pause *pause, enum thread_state state)
{
    const struct last_thread *last = &pause->last_to_stop;

    return last->tid != UNKNOWN && last->state == state && at_least(last->ns, pause->duration_ns, 20);
}

/* Counters stand in for a scheduler trace that the user did record, so more privilege would not help. */
static inline bool trace_missed(const struct pause *pause)
{
    return pause->evidence < EVIDENCE_PERF && pause->best_evidence >= EVIDENCE_PERF;
}

void advise_runqueue(GString *text, const struct pause *pause, const struct report_process *process);
void advise_throttled(GString *text, const struct pause *pause, const struct report_process *process);

#endif
