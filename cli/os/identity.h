/* Who another process is, and acting as it would. */
#ifndef PAUSETRACE_CLI_OS_IDENTITY_H
#define PAUSETRACE_CLI_OS_IDENTITY_H

#include <stdbool.h>
#include <sys/types.h>

/* Its user's id in its own user namespace. */
uid_t identity_inner_uid(pid_t pid);

/* Only for a child: takes on its effective user and group. False if this user may not. */
bool identity_assume_user(pid_t pid);

/*
 * Only for a child: takes on the root folder and the ids of the process, as far as this user may. Returns
 * what must go before the process's paths from then on, for g_free(). No library may be loaded afterwards.
 */
char *identity_assume(pid_t pid);

#endif
