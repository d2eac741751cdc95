/* The cgroups of a host's processes as the recorder saw them, for kernel traces that do not tell. */
#ifndef PAUSETRACE_ANALYSIS_KERNEL_PLACES_H
#define PAUSETRACE_ANALYSIS_KERNEL_PLACES_H

#include "converters/analysis/model/events.h"

/* `places` may point to NULL, and is for g_hash_table_unref(). */
void places_add(GHashTable **places, const struct sched_event *event);

/* Gives each culprit that has no cgroup the one that its process was in. */
void places_describe(GHashTable *places, struct pause *pause);

#endif
