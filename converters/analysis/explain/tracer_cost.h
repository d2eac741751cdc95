/* The last word on a pause's `tracer` part: GCs that tracing itself set off, and how much is an estimate. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_TRACER_COST_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_TRACER_COST_H

#include "converters/analysis/runtime/suspension.h"

/* The parts must have been found, and the suspension must still have its GCs. */
void tracer_cost_settle(const struct suspension *suspension, struct pause *pause);

#endif
