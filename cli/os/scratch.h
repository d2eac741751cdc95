/* Private temporary folders that are deleted when the command ends, even by a signal. */
#ifndef PAUSETRACE_CLI_OS_SCRATCH_H
#define PAUSETRACE_CLI_OS_SCRATCH_H

#include "converters/base/error.h"

/* The path of a new, empty folder, for g_free(). No such path begins with another. */
char *scratch_create(GError **error);

#endif
