#include "cli/os/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/os/child.h"
#include "cli/os/tree.h"

static char *root;

static void remove_root(void)
{
    tree_remove(root);
}

/* A child waits for the end of a pipe that this process holds open, and so learns of any way of ending. */
static void remove_root_after_a_signal(void)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) != 0)
        return;
    if (fork() != 0) {
        close(ends[0]);
        return;
    }
    setsid();
    close(ends[1]);
    child_close_all_but(&ends[0], 1);
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        close(fd);
    while (read(ends[0], &(char){0}, 1) < 0 && errno == EINTR)
        continue;
    remove_root();
    _exit(EXIT_SUCCESS);
}

char *scratch_create(GError **error)
{
    if (!root) {
        root = g_dir_make_tmp("pausetrace-XXXXXX", error);
        if (!root)
            return NULL;
        atexit(remove_root);
        remove_root_after_a_signal();
    }

    g_autofree char *path = g_build_filename(root, "XXXXXX", NULL);
    if (g_mkdtemp(path))
        return g_steal_pointer(&path);
    (void)FAIL(error, "cannot create a folder in %s: %s", root, g_strerror(errno));
    return NULL;
}
