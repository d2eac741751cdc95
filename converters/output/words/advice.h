/* The one next step that fits a pause's verdict and evidence. */
#ifndef PAUSETRACE_OUTPUT_ADVICE_H
#define PAUSETRACE_OUTPUT_ADVICE_H

#include "converters/analysis/model/culprit_groups.h"
#include "converters/analysis/model/report.h"

/*
 * NULL where there is no good advice. Holds other people's names unescaped, but never inside a command to
 * copy. Free it with g_free().
 */
char *advice_for(const struct pause *pause, const struct report_process *process);

/* The same, without what it adds on the collecting of a pause whose verdict is not `gc`. */
char *advice_on_verdict(const struct pause *pause, const struct report_process *process);

/* What to do about a group of culprits that held this pause up. */
char *advice_on_culprit(const struct pause *pause, const struct report_process *process,
                        const struct culprit_group *group);

/* How to make tracing cost less in pauses like this one, or NULL. */
char *advice_on_tracing(const struct pause *pause, const struct report_process *process);

#endif
