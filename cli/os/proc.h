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

/* The command line and the environment that it started with, for g_strfreev(). */
GStrv proc_arguments(pid_t pid);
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

/* The kernel gives the first pid namespace this inode. Its ids are those in the scheduler's events. */
#define PROC_INITIAL_PID_NAMESPACE UINT64_C(0xEFFFFFFC)

/* The inode of its pid namespace, and its id in there. */
uint64_t proc_pid_namespace(pid_t pid);
pid_t proc_inner_pid(pid_t pid);

/* How far its time namespace puts CLOCK_MONOTONIC ahead. */
int64_t proc_monotonic_offset_ns(pid_t pid);

/*
 * An O_PATH descriptor of the file that it would find at a path, or -1 with errno set. No link can lead out
 * of its root, and one at the end of the path is not followed.
 */
int proc_locate(pid_t pid, const char *path);

/* The process and all below it, the eldest first, but for those that have ended: a list of pid_t. */
GArray *proc_family(pid_t pid);

/* Adds their inner ids to a list of int64_t. */
void proc_list_family(pid_t pid, GArray **inner_pids);

/* Whether it has mapped a file whose name begins like this. */
bool proc_has_library(pid_t pid, const char *name);

/* Whether one of its threads has a name that begins like this. */
bool proc_has_thread(pid_t pid, const char *name);

#endif
