/* Explains a pause by the counters that the profiler sampled. They give amounts, but no order or names. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_BY_COUNTERS_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_BY_COUNTERS_H

#include "converters/analysis/runtime/suspension.h"

/* Sets the parts. With no samples, they are all `unknown` and the evidence is none. */
void explain_by_counters(const struct suspension *suspension, struct pause *pause);

/* Sets the faults, kernel time, run delay and quota, which come from the counters whatever the evidence. */
void add_counter_totals(const struct suspension *suspension, struct pause *pause);

#endif
