/* What the reading commands share in dealing with their operands. */
#ifndef PAUSETRACE_CLI_READ_INPUTS_H
#define PAUSETRACE_CLI_READ_INPUTS_H

#include "cli/read/groups.h"

/* A copy of the operands, or if there are none the newest capture, which is then named on stderr. */
GStrv inputs_or_newest(char **operands, GError **error);

/* If the group is of a capture, adds its warnings and sets which pauses belong to it. */
bool inputs_read_notes(const struct group *group, struct pause_filter *filter, struct report *warnings,
                       GError **error);

/* Leaves out the pauses that the filter does, and the warnings that were of them or of a normal end. */
void inputs_apply_notes(const struct group *group, const struct pause_filter *filter, struct report *report);

/* For formats that have no place for them. */
void inputs_print_warnings(const struct report *report);

#endif
