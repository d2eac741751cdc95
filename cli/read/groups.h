/* Sorts the traces into groups that share a clock, each of which gets a graph of its own. */
#ifndef PAUSETRACE_CLI_READ_GROUPS_H
#define PAUSETRACE_CLI_READ_GROUPS_H

#include "cli/read/source.h"

/* The traces of one boot of one host, and of at most one capture. */
struct group {
    GPtrArray *sources; /* Owned struct source. The others take the first one's idea of the wall clock. */
};

/* Returns owned struct group for the inputs. `paths` ends with NULL. */
GPtrArray *groups_find(const char *const *paths, struct report *warnings, GError **error);

const struct source *group_leader(const struct group *group);

/* Fails if the group has a trace on a clock that cannot be joined with the others. */
bool group_check_clocks(const struct group *group, GError **error);

#endif
