/* The recorder's own child processes. None of them outlives it by accident, or can make it wait for ever. */
#ifndef PAUSETRACE_CLI_OS_CHILD_H
#define PAUSETRACE_CLI_OS_CHILD_H

#include <sys/types.h>

#include "converters/base/error.h"

/* In a new child: leaves the terminal's signals behind, and asks for `signal_number` when the parent dies. */
void child_detach(pid_t parent, int signal_number);

/* fork(), and then child_detach() in the child, whose stdin, stdout and stderr become /dev/null. */
pid_t child_fork(int signal_number);

/*
 * In a child that lasts: closes each descriptor above stderr but these. A copy that stayed open would keep a
 * kernel tracer running, or waiting for the end of a pipe.
 */
void child_close_all_but(const int *kept, size_t count);

/*
 * Has every fork() from now on hold this static lock. A thread that uses GLib must hold such a lock
 * meanwhile, or a child could start with one of GLib's own locks taken. Call it before any thread starts.
 */
void child_hold_across_fork(GMutex *lock);

/* Waits for the child until the deadline, and then kills it. Returns whether it ended by itself. */
bool child_reap(pid_t pid, int64_t deadline_ns, int *wait_status);

/* Kills and reaps the child, if `*pid` is one, and sets that to 0. */
void child_kill(pid_t *pid);

/* What a command line prints, for g_free(); NULL unless it ran and succeeded. */
char *child_output_of(const char *command);

/* Work for child_call(). It changes only the child's memory, so any result goes in `answer`. */
typedef bool (*child_work)(const void *argument, GString *answer, GError **error);

enum child_outcome {
    CHILD_SUCCEEDED,
    CHILD_FAILED,
    CHILD_TIMED_OUT, /* The error is not set. */
};

/* Does the work in a child, which is killed at the limit. `answer` may be NULL. */
enum child_outcome child_call(child_work work, const void *argument, int64_t limit_ns, GString *answer,
                              GError **error);

#endif
