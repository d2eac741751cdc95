/* Says what made the collecting as long as it was. docs/causes.md has the rules. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_CAUSES_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_CAUSES_H

#include "converters/analysis/explain/phase_timeline.h"

/* Sets `causes_ns` and `cause`, from the pause's phases and counters. `timeline` is NULL if it has no phases.
 */
void causes_weigh(const struct phase_timeline *timeline, struct pause *pause);

#endif
