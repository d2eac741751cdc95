/* Puts a report's sites in order. */
#ifndef PAUSETRACE_ANALYSIS_MODEL_SITE_LIST_H
#define PAUSETRACE_ANALYSIS_MODEL_SITE_LIST_H

#include "converters/analysis/model/report.h"

/* Adds up those of one process, type and stack, as from several captures, and puts the most surviving first.
 */
void site_list_conclude(GArray *sites);

/* Keeps those of the process with that pid, in its own namespace or the host's. */
void site_list_keep_pid(struct report *report, int64_t pid);

#endif
