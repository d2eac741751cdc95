/* Looks into the folders of inputs. */
#ifndef PAUSETRACE_CLI_READ_FOLDERS_H
#define PAUSETRACE_CLI_READ_FOLDERS_H

#include <glib.h>

/* The sorted names in a folder, without those that begin with a dot. */
GPtrArray *folders_list(const char *folder, GError **error);

/* The start of a CTF trace's metadata, with its NUL bytes blanked; empty if it cannot be read. */
char *folders_read_metadata_head(const char *trace);

#endif
