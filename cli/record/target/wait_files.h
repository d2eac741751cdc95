/*
 * liblttng-ust waits for root's session daemon, and for its user's, on two files in /dev/shm. As it is loaded
 * it forks the process to make each that is missing, which stops a large one for tens of milliseconds.
 */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_WAIT_FILES_H
#define PAUSETRACE_CLI_RECORD_TARGET_WAIT_FILES_H

#include <sys/types.h>

#include "converters/base/error.h"

/* Makes them first, where the process will look and as its user. Fails if it could not be traced without. */
bool wait_files_make(pid_t pid, const char *run_folder, GError **error);

/* Has a process that made its own, in a container, look for the daemon: nothing else would ever wake it. */
void wait_files_wake(pid_t pid, const char *run_folder);

#endif
