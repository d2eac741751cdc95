/* Unpacks an input that was sent as an archive, into a private folder that lasts as long as the command. */
#ifndef PAUSETRACE_CLI_READ_ARCHIVE_H
#define PAUSETRACE_CLI_READ_ARCHIVE_H

#include "converters/analysis/model/report.h"
#include "converters/base/error.h"

/* Whether a file is a zip or tar archive, by its content. */
bool archive_is(const char *path);

/* Whether it has a file of that name, in any folder. */
bool archive_has(const char *path, const char *name);

/* The folder, to be freed. Of an archive that is cut short or damaged it has what could be read, with a
 * warning. */
char *archive_unpack(const char *path, struct report *warnings, GError **error);

#endif
