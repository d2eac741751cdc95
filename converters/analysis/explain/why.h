/* Says why a GC ran, in the generation that it did, and who asked for a pause that holds no GC. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_WHY_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_WHY_H

#include "converters/analysis/runtime/gc_log.h"
#include "converters/analysis/runtime/suspension.h"

/* Sets the GC's `why` and `request`. `log` is NULL if its start was not seen. */
void why_describe(const struct gc_log *log, struct gc *gc);

enum requester why_suspended(const struct suspension *suspension);

#endif
