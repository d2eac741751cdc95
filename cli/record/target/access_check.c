#include "cli/record/target/access_check.h"

#include <errno.h>
#include <grp.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/os/proc.h"
#include "cli/record/lttng/daemon.h"

#define LOOK_LIMIT_NS (20 * SECOND_NS)

struct look {
    pid_t pid;
    const char *path;
    int mode;                /* For access(). */
    const struct stat *same; /* If set, the file that it has to be. */
};

/* The effective one, which is second on its line. */
static unsigned effective_id(pid_t pid, const char *key)
{
    g_auto(GStrv) ids = proc_status(pid, key);
    return ids && ids[0] && ids[1] ? (unsigned)g_ascii_strtoull(ids[1], NULL, 10) : (unsigned)-1;
}

/* Takes on the root folder and the ids of the process. False if not even the folder can be taken. */
static bool become(pid_t pid, const char *root)
{
    g_auto(GStrv) names = proc_status(pid, "Groups");
    g_autoptr(GArray) groups = g_array_new(FALSE, FALSE, sizeof(gid_t));
    uid_t uid = effective_id(pid, "Uid");
    gid_t gid = effective_id(pid, "Gid");

    for (char **name = names; name && *name; name++) {
        gid_t group = (gid_t)g_ascii_strtoull(*name, NULL, 10);
        g_array_append_val(groups, group);
    }
    if (chroot(root))
        return false;
    if (setgroups(groups->len, (gid_t *)(void *)groups->data) || setgid(gid) || setuid(uid))
        errno = 0;
    return true;
}

/* Answers with an errno, because no library may be loaded, for its text, from inside another's root. */
static bool look_as_process(const void *argument, GString *answer, G_GNUC_UNUSED GError **error)
{
    const struct look *look = argument;
    g_autofree char *root = g_strdup_printf("/proc/%d/root", look->pid);
    g_autofree char *path = g_strconcat(become(look->pid, root) ? "" : root, look->path, NULL);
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

/* The daemon's socket for applications, whose name ends in the version of their protocol. */
static char *find_socket(const char *run_folder, struct stat *status)
{
    g_autoptr(GDir) entries = g_dir_open(run_folder, 0, NULL);

    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(run_folder, name, NULL);
        if (g_str_has_prefix(name, "lttng-ust-sock-") && !stat(path, status))
            return g_strdup(name);
    }
    return NULL;
}

bool access_check_daemon(pid_t pid, const char *run_folder, GError **error)
{
    struct stat ours;
    g_autofree char *name = find_socket(run_folder, &ours);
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
