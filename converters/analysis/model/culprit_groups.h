/*
 * Culprits added up by process, and by container and command, so that the many processes of one build count
 * together. A process goes by the name of its thread that took the most. The conventions are those of
 * pause.h.
 */
#ifndef PAUSETRACE_ANALYSIS_MODEL_CULPRIT_GROUPS_H
#define PAUSETRACE_ANALYSIS_MODEL_CULPRIT_GROUPS_H

#include "converters/analysis/model/report.h"

/* The culprit threads of one process and kind, together. */
struct culprit_total {
    struct culprit culprit; /* Its largest thread, but with the `ns` of them all. */
    const char *host;
    int64_t pauses;
};

/* The processes of one machine that have one container, command and kind. One with no known name is a group
 * alone. */
struct culprit_group {
    /* Its largest thread, but with the group's `comm`, `container` and `ns`, and `cgroup` only if all share
     * it. */
    struct culprit culprit;
    const char *host;
    int64_t processes;
    int64_t pauses;
};

/*
 * Lists of struct culprit_total and of struct culprit_group, largest first; NULL if there is none. `machines`
 * is from report_number_machines().
 */
GArray *culprit_totals_rank(const struct report *report, const guint *machines);
GArray *culprit_groups_rank(const struct report *report, const guint *machines);

/* The group that kept one pause waiting longest, with no `host`. False if none did. */
bool culprit_groups_main(const struct pause *pause, struct culprit_group *group);

#endif
