/* Finds the command's other parts, relative to itself. Free each result with g_free(). */
#ifndef PAUSETRACE_CLI_INSTALLATION_H
#define PAUSETRACE_CLI_INSTALLATION_H

#include <glib.h>

char *installation_plugin_path(GError **error);
char *installation_profiler_path(GError **error);

#endif
