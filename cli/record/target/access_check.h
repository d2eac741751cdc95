/*
 * Whether a running process, with its own user and its own view of the files, can get at what it will
 * need.
 */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_ACCESS_CHECK_H
#define PAUSETRACE_CLI_RECORD_TARGET_ACCESS_CHECK_H

#include <sys/types.h>

#include "converters/base/error.h"

/* A failure names what is out of reach, and the mount or the permission that would help. */
bool access_check_library(pid_t pid, const char *library, GError **error);
bool access_check_daemon(pid_t pid, const char *run_folder, GError **error);
bool access_check_shared_memory(pid_t pid, GError **error);

/*
 * A guess, as the loader may know of other places: fails if a library that ours needs is in none of the usual
 * places, and says which of our files to mount.
 */
bool access_check_dependencies(pid_t pid, GError **error);

#endif
