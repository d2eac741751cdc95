#include "tests/unit/support/scratch.h"

#include <unistd.h>

#include "cli/os/folder.h"

int scratch_enter(void **state)
{
    *state = g_dir_make_tmp("pausetrace-test-XXXXXX", NULL);
    return *state ? chdir(*state) : -1;
}

int scratch_leave(void **state)
{
    int status = chdir("/");

    tree_remove(*state);
    g_free(*state);
    return status;
}
