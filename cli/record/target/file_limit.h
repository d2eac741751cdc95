/*
 * As it is loaded, liblttng-ust 2.13 fills a bit for each descriptor that the process's hard limit allows:
 * 128 MiB under systemd's LimitNOFILE=infinity, as in many containers. So the limit is lower while it is
 * loaded.
 */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_FILE_LIMIT_H
#define PAUSETRACE_CLI_RECORD_TARGET_FILE_LIMIT_H

#include <sys/resource.h>
#include <sys/types.h>

/* This costs 2 MiB. It is far more than a process can use, which matters: the library aborts at a higher
 * descriptor. */
#define FILE_LIMIT_MOST (1 << 24)

/* Lowers our own for good, for a command to inherit, and says so. */
void file_limit_lower_own(rlim_t most);

struct file_limit_loan {
    pid_t pid; /* 0 if nothing was changed. */
    struct rlimit before;
};

/* Lowers a running process's, if we could also raise it again. If not, says what the library will take. */
struct file_limit_loan file_limit_lower(pid_t pid, rlim_t most);
void file_limit_restore(const struct file_limit_loan *loan);

#endif
