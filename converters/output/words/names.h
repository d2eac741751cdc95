/* What every format calls things. Results hold other people's names unescaped; free them with g_free(). */
#ifndef PAUSETRACE_OUTPUT_NAMES_H
#define PAUSETRACE_OUTPUT_NAMES_H

#include "converters/analysis/model/culprit_groups.h"
#include "converters/analysis/model/report.h"

/* By enum part: "collecting", "waiting for a CPU". */
extern const char *const part_meanings[];

/* By enum phase, enum cause and enum why: short enough for a row of a table. */
extern const char *const phase_meanings[];
extern const char *const cause_meanings[];
extern const char *const why_meanings[];

/* By enum culprit_kind: "another process". */
extern const char *const culprit_kind_meanings[];

/* "gen 0", "LOH", "POH" */
const char *name_generation(int64_t generation);

/* "backup (977)", with whichever of the two is known. */
char *name_task(const char *name, int64_t id);

/* Another process by its pid, and a thread of the paused one by its tid. */
char *name_culprit(const struct culprit *culprit);

/* "4 cc1 processes in the container ci-runner". */
char *name_culprit_group(const struct culprit_group *group);

/* "app (4013)", and "on web-3" after it if asked. */
char *name_process(const struct report_process *process, bool with_host);

/* "GC 7 (gen 2, blocking, induced)", or why else the runtime suspended. */
char *name_pause(const struct pause *pause);

/* The innermost frame that is not the runtime's or its libraries', else the innermost, else NULL. Borrowed.
 */
const char *name_own_frame(const GArray *stack);

/* A type or a frame, or what stands for one whose name the trace lacks. Borrowed. */
const char *name_or_unnamed(const char *name);

/* The type of a survivor, where NULL stands for all that are not listed. Borrowed. */
const char *name_survivor(const char *type);

/* Whether the report has processes of more than one host. */
bool name_needs_host(const struct report *report);

#endif
