/*
 * Pauses, GCs and runs in plain sentences, the same in every format. Results hold other people's names
 * unescaped; free them with g_free().
 */
#ifndef PAUSETRACE_OUTPUT_EXPLAIN_H
#define PAUSETRACE_OUTPUT_EXPLAIN_H

#include "converters/analysis/model/summary.h"

/* "126 ms: 63 collecting, 64 waiting for CPU 1, which ran backup (977)". Slivers are left out. */
char *explain_pause(const struct pause *pause);

/* What else is known of a pause, a sentence each: its last thread, late heap, faults and restart. */
GPtrArray *explain_facts(const struct pause *pause);

/* Those of them that took a tenth of the pause or more, as one paragraph. */
char *explain_notable_facts(const struct pause *pause);

/* What interrupts or a hypervisor took, on a kernel that cannot tell which; else UNKNOWN. */
static inline int64_t explain_untold_off_clock_ns(const struct pause *pause)
{
    return pause->steal_ns == UNKNOWN ? pause->off_clock_ns : UNKNOWN;
}

/* "Moved 2,288 ranges, 501 KiB; ...", or why it has none; NULL if they were not asked for. */
char *explain_ranges(const struct gc *gc);

/* "412 of 430 GCs have no ranges, because ...": a sentence for each reason that the profiler had. */
GPtrArray *explain_missing_ranges(const struct report *report);

/* "By the runtime's counts: 23.2 MiB found alive, ...", or NULL if there are none. */
char *explain_heap(const struct gc *gc);

/* The GC's work beside that of similar ones, or NULL if there are too few. */
char *explain_work(const struct gc *gc);

/* What the pauses cost: "42 pauses took 1.26 s, 12% of the 10.3 s traced." */
char *explain_cost(const struct summary *summary, int64_t slower_than_ns);

/* And why: "37% of that was waiting for a CPU, mostly behind backup (977)." Needs a pause. */
char *explain_cause(const struct summary *summary);

/* The runtime, the GC mode, the source of ranges, and whether that turned background GC off. */
char *explain_process(const struct report_process *process);

/* "perf (every context switch)" */
const char *explain_evidence(enum evidence evidence);

#endif
