/* Each of these walks everything at a path, and follows no link. */
#ifndef PAUSETRACE_CLI_OS_TREE_H
#define PAUSETRACE_CLI_OS_TREE_H

#include <glib.h>

void tree_remove(const char *path);
void tree_make_private(const char *path);
gint64 tree_bytes(const char *path);

#endif
