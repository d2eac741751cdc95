/* The last word on a pause's `tracer` part: GCs that tracing itself set off, and how much is an estimate. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_TRACER_COST_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_TRACER_COST_H

#include "converters/analysis/runtime/suspension.h"

/* Whether there would have been no such pause without tracing. Both need the suspension to have its GCs. */
bool tracer_cost_is_whole_pause(const struct suspension *suspension);

/* Sets `tracer_estimated_ns`, once the parts have been found. */
void tracer_cost_note_estimate(const struct suspension *suspension, struct pause *pause);

#endif
