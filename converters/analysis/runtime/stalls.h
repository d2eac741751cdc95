/* The waits of one process's allocations for a background GC. */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_STALLS_H
#define PAUSETRACE_ANALYSIS_RUNTIME_STALLS_H

#include "converters/analysis/model/events.h"
#include "converters/analysis/model/report.h"

/* All zeros is none. */
struct stalls {
    GArray *open;  /* struct stall: those that have begun, at most one for a thread */
    GArray *ended; /* struct stall */
};

void stalls_finish(struct stalls *stalls);

/* Takes a stall's begin or end. */
void stalls_add(struct stalls *stalls, const struct runtime_event *event);

/* Adds copies of those that have ended to a report, in which the process has that index. */
void stalls_report(const struct stalls *stalls, int64_t process, struct report *report);

#endif
