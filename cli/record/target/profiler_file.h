/* The file from which the target has loaded the profiler, or will. */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_PROFILER_FILE_H
#define PAUSETRACE_CLI_RECORD_TARGET_PROFILER_FILE_H

#include "cli/settings.h"

/* A path by which we reach it, in a container too, for g_free(). NULL if the installation lacks it. */
char *profiler_file_find(const struct settings *settings);

#endif
