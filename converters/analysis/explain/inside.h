/* Explains the inside of a pause's `gc` part: its phases and causes, and why its GCs ran. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_INSIDE_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_INSIDE_H

#include "converters/analysis/runtime/suspension.h"

/* Needs the pause's parts, path, counters and GCs. With `detail`, it keeps the phases' spans for pictures. */
void explain_inside(const struct suspension *suspension, bool detail, struct pause *pause);

#endif
