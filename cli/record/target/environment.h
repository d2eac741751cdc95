/* The variables that make a .NET runtime load the profiler when it starts. */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_ENVIRONMENT_H
#define PAUSETRACE_CLI_RECORD_TARGET_ENVIRONMENT_H

#include "cli/settings.h"

/* The absolute path that the target is to load. Free it with g_free(). */
char *environment_profiler_path(const struct settings *settings, GError **error);

/* The profiler's options, as tp/launch.h has them. `tag` is 0 for none. Free them with g_free(). */
char *environment_profiler_options(const struct settings *settings, uint32_t tag);

/* The tag in such options, which may be NULL; 0 if they have none. */
uint32_t environment_tag(const char *options);

/*
 * Whether a process that starts with this environment loads our profiler, and anyone's into a notification
 * slot.
 */
bool environment_loads_profiler(char **environment);
bool environment_has_notification_profiler(char **environment);

/*
 * The NAME=value pairs to set on top of `inherited`, for g_strfreev(). Another profiler's settings stay in
 * force. Says on stderr if they turn background GC off.
 */
GStrv environment_changes(const struct settings *settings, uint32_t tag, char **inherited, GError **error);

/*
 * Whether liblttng-ust.so.0 is installed: the runtime would load it, and it cannot share a process with
 * ours.
 */
bool environment_has_old_lttng(void);

#endif
