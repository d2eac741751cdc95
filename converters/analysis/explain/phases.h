/* Splits the `gc` part of a pause into phases, along the same critical path as the parts. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_PHASES_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_PHASES_H

#include "converters/analysis/explain/phase_timeline.h"

/*
 * Needs the pause's parts, path and GCs. Sets `phases_ns`, and with no evidence `wall_phases_ns`; they stay
 * unknown, and this returns false, if events are missing. Either way the caller finishes the timeline.
 */
bool phases_cut(const struct suspension *suspension, struct pause *pause, struct phase_timeline *timeline);

#endif
