/* What /proc says about a process. Each answer is NULL, 0 or false if it cannot be read. */
#ifndef PAUSETRACE_CLI_OS_PROC_H
#define PAUSETRACE_CLI_OS_PROC_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* The text of /proc/PID/NAME, for g_free(). */
char *proc_read(pid_t pid, const char *name);

/* The numbers on one line of /proc/PID/status, as text, for g_strfreev(). */
GStrv proc_status(pid_t pid, const char *key);

/* The environment that it started with, for g_strfreev(). */
GStrv proc_environment(pid_t pid);

/*
 * When it started, in ticks since boot, which tells it from a later process with its id. 0 once it has
 * ended.
 */
uint64_t proc_start_ticks(pid_t pid);

/* How long ago that was. */
int64_t proc_age_ns(pid_t pid);

/* Its limits on open descriptors. */
struct proc_file_limits {
    uint64_t soft;
    uint64_t hard;
};

struct proc_file_limits proc_file_limits(pid_t pid);

/* The inode of its namespace of a kind such as "user". */
uint64_t proc_namespace(pid_t pid, const char *kind);

/* The inode of its pid namespace, and its id in there. */
uint64_t proc_pid_namespace(pid_t pid);
pid_t proc_inner_pid(pid_t pid);

/* Adds to a list of int64_t the inner ids of the process and all below it, those that have not ended. */
void proc_list_family(pid_t pid, GArray **inner_pids);

/* Whether it has mapped a file whose name begins like this. */
bool proc_has_library(pid_t pid, const char *name);

/* Whether one of its threads has a name that begins like this. */
bool proc_has_thread(pid_t pid, const char *name);

#endif
