/* The private folder that a recording writes to. */
#ifndef PAUSETRACE_CLI_OS_FOLDER_H
#define PAUSETRACE_CLI_OS_FOLDER_H

#include "cli/os/tree.h"
#include "converters/base/error.h"

struct folder {
    char *name; /* Owned: as the user knows it. */
    /*
     * Owned: absolute, and what every write goes through, the tracers' too. If another user could make `name`
     * lead elsewhere, root's is /proc/PID/fd/N, which nobody can.
     */
    char *path;
    int fd;
    bool created; /* It was not there before. */
};

/*
 * Makes the folder, or takes an empty one that is ours. With no `name`, picks a new one in the current
 * folder.
 */
struct folder *folder_create(const char *name, GError **error);

/* Deletes what is in it, and the folder too unless it was there before. Accepts NULL. */
void folder_discard(const struct folder *folder);
void folder_destroy(struct folder *folder);

/*
 * An O_PATH descriptor of any folder, or -1. Like folder_create(), as root it follows no other user's
 * link.
 */
int folder_open(const char *path, GError **error);

/* Whether so little of its disk is free that a recording should leave the rest to others. */
bool folder_disk_is_full(const struct folder *folder);

#endif
