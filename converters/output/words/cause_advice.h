/*
 * What to change about a cause, or about the reason that a GC ran. tests/accuracy/rows/advice.bash applies
 * each piece to a workload. Results are for g_free(), and NULL where there is no good advice.
 */
#ifndef PAUSETRACE_OUTPUT_WORDS_CAUSE_ADVICE_H
#define PAUSETRACE_OUTPUT_WORDS_CAUSE_ADVICE_H

#include "converters/analysis/model/report.h"

/* `gc` is a GC that had this cause, or NULL. */
char *advice_on_cause(enum cause cause, const struct gc *gc, const struct report_process *process);

char *advice_on_why(enum why why, enum requester request, const struct report_process *process);

/* For suspensions with no collection. */
char *advice_on_suspender(enum requester request);

/* For the `gc` part of one pause. */
char *advice_on_collecting(const struct pause *pause, const struct report_process *process);

/* Joins two pieces, and frees them. */
char *advice_join(char *first, char *second);

#endif
