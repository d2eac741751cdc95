/* All that keeps a running process from being traced, by the profiler or at all. The runtime is not asked. */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_OBSTACLES_H
#define PAUSETRACE_CLI_RECORD_TARGET_OBSTACLES_H

#include <sys/types.h>

#include "cli/settings.h"

struct obstacle {
    const char *subject; /* In doctor's list. */
    const char *brief;   /* Follows "it". */
    char *text;          /* Owned: the cause and the remedy. */
    bool sure;           /* If not, only an attempt can tell. */
};

/* That there is such a process, and that this user may look into it. */
bool obstacles_check_process(pid_t pid, GError **error);

/* That it has a diagnostics socket, which every source needs but a profiler that it started with. */
bool obstacles_check_socket(pid_t pid, GError **error);

/* Whether it may be a runtime that is starting, and so is not ready for any of these. */
bool obstacles_may_pass(pid_t pid);

bool obstacles_has_profiler_from_start(pid_t pid);

/* What is in the profiler's way: a list of struct obstacle, for obstacles_clear(). */
GArray *obstacles_to_profiler(pid_t pid, const struct settings *settings);
void obstacles_clear(GArray **obstacles);

bool obstacles_any_sure(const GArray *obstacles);

/* For g_free(): all of their texts, on a line each; and a clause that begins with "it". */
char *obstacles_in_full(const GArray *obstacles);
char *obstacles_in_brief(const GArray *obstacles);

#endif
