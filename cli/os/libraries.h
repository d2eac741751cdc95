/* What the libraries that a process has loaded offer. */
#ifndef PAUSETRACE_CLI_OS_LIBRARIES_H
#define PAUSETRACE_CLI_OS_LIBRARIES_H

#include <glib.h>
#include <sys/types.h>

/* The paths, as the process has them, of those that export this symbol; for g_strfreev(). */
GStrv libraries_exporting(pid_t pid, const char *symbol);

/* The short text that follows a mark in the one whose name begins like this, for g_free(); or NULL. */
char *libraries_text(pid_t pid, const char *name, const char *mark);

#endif
