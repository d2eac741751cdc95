/* Looks for the quotas over this process, and asks a recorder for those that it cannot see itself. */
#ifndef PAUSETRACE_PROFILER_COUNTERS_QUOTA_SEARCH_H
#define PAUSETRACE_PROFILER_COUNTERS_QUOTA_SEARCH_H

#include "tp/quota.h"

/*
 * Sets `quotas`, which the caller then owns. False if a recorder was too slow to answer, so that they may be
 * fewer than last time. Not for a GC callback, nor for two threads at once.
 */
bool quota_search(struct quotas *quotas);

#endif
