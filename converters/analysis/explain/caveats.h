/* What the kernel's own bookkeeping leaves open about a pause whose parts are known. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_CAVEATS_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_CAVEATS_H

#include "converters/analysis/runtime/process.h"

/* Sets `quota_possible`, and divides `off_clock_ns` into steal and interrupts as far as that can be done. */
void caveats_add(const struct process *process, const struct suspension *suspension, struct pause *pause);

#endif
