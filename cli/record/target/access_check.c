#include "cli/record/target/access_check.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/os/identity.h"
#include "cli/os/proc.h"
#include "cli/record/lttng/daemon.h"

#define LOOK_LIMIT_NS (20 * SECOND_NS)

struct look {
    pid_t pid;
    const char *path;
    int mode;                /* For access(). */
    const struct stat *same; /* If set, the file that it has to be. */
};

/* Answers with an errno, because no library may be loaded, for its text, from inside another's root. */
static bool look_as_process(const void *argument, GString *answer, G_GNUC_UNUSED GError **error)
{
    const struct look *look = argument;
    g_autofree char *root = identity_assume(look->pid);
    g_autofree char *path = g_strconcat(root, look->path, NULL);
    struct stat status = {0};
    int failure = access(path, look->mode) || stat(path, &status) ? errno : 0;

    if (!failure && look->same &&
        (status.st_dev != look->same->st_dev || status.st_ino != look->same->st_ino))
        failure = ESTALE;
    g_string_printf(answer, "%d", failure);
    return true;
}

/* 0, or why the process cannot use the file. */
static int failure_of(const struct look *look)
{
    g_autoptr(GString) answer = g_string_new(NULL);

    if (child_call(look_as_process, look, LOOK_LIMIT_NS, answer, NULL) != CHILD_SUCCEEDED)
        return EIO;
    return (int)g_ascii_strtoll(answer->str, NULL, 10);
}

bool access_check_library(pid_t pid, const char *library, GError **error)
{
    int failure = failure_of(&(struct look){pid, library, R_OK, NULL});

    return !failure || FAIL(error,
                            "process %d cannot read the profiler library %s: %s\n"
                            "Install or mount it where that process can, and name the place with "
                            "--profiler-path if it differs.",
                            pid, library, g_strerror(failure));
}

/*
 * Where the process's LTTng library looks for this daemon: root's has a fixed place, and a user's its
 * home.
 */
static char *run_folder_of(pid_t pid, const char *run_folder)
{
    if (!strcmp(run_folder, DAEMON_SYSTEM_RUN_FOLDER))
        return g_strdup(run_folder);

    g_auto(GStrv) environment = proc_environment(pid);
    const char *home = g_environ_getenv(environment, "LTTNG_HOME");
    home = home ? home : g_environ_getenv(environment, "HOME");
    return g_build_filename(home ? home : "/", ".lttng", NULL);
}

bool access_check_daemon(pid_t pid, const char *run_folder, GError **error)
{
    struct stat ours;
    g_autofree char *name = daemon_find_socket(run_folder, &ours);
    if (!name)
        return true;

    g_autofree char *folder = run_folder_of(pid, run_folder);
    g_autofree char *path = g_build_filename(folder, name, NULL);
    int failure = failure_of(&(struct look){pid, path, W_OK, &ours});
    return !failure ||
           FAIL(error,
                "process %d cannot reach LTTng's socket at %s: %s\n"
                "It must see %s there: mount that into its container, or record with its LTTNG_HOME.",
                pid, path, failure == ESTALE ? "that is another daemon's" : g_strerror(failure), run_folder);
}
