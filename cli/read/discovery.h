/* Finds the traces in the inputs. babeltrace2's own discovery is not part of its library. */
#ifndef PAUSETRACE_CLI_READ_DISCOVERY_H
#define PAUSETRACE_CLI_READ_DISCOVERY_H

#include "cli/read/source.h"

/*
 * Returns owned struct source, with the CTF traces probed. `paths` ends with NULL. An input with nothing
 * readable in it is an error; an unreadable trace beside others is a warning.
 */
GPtrArray *discover(const char *const *paths, struct report *warnings, GError **error);

#endif
