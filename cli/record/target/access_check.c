#include "cli/record/target/access_check.h"

#include <errno.h>
#include <glob.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/installation.h"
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

/* Before any daemon has run there is no socket, and perhaps no folder. Then the nearest one above must do. */
bool access_check_daemon(pid_t pid, const char *run_folder, GError **error)
{
    struct stat ours;
    g_autofree char *name = daemon_find_socket(run_folder, &ours);
    g_autofree char *folder = run_folder_of(pid, run_folder);
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autofree char *above = g_path_get_dirname(run_folder);
    struct look look = {pid, path, name ? W_OK : F_OK, &ours};

    if (!name && stat(run_folder, &ours)) {
        look.path = above;
        if (stat(above, &ours))
            return true;
    }

    int failure = failure_of(&look);
    return !failure ||
           FAIL(error,
                "process %d cannot reach LTTng's socket at %s: %s\n"
                "It must see %s there: mount that into its container, or record with its LTTNG_HOME.",
                pid, path,
                failure != ESTALE ? g_strerror(failure)
                : name            ? "that is another daemon's"
                                  : "that is not this host's folder",
                run_folder);
}

/* Where it shares ours, the daemon makes what it needs. */
bool access_check_shared_memory(pid_t pid, GError **error)
{
    struct stat ours;
    int failure = failure_of(&(struct look){pid, DAEMON_SHARED_MEMORY, W_OK, NULL});

    return !failure ||
           (!stat(DAEMON_SHARED_MEMORY, &ours) &&
            !failure_of(&(struct look){pid, DAEMON_SHARED_MEMORY, F_OK, &ours})) ||
           FAIL(error,
                "process %d cannot make files in " DAEMON_SHARED_MEMORY ", which LTTng needs: %s\n"
                "Give it a " DAEMON_SHARED_MEMORY " that it can write to.",
                pid, g_strerror(failure));
}

struct search {
    pid_t pid;
    char *const *libraries;  /* Our paths of them. */
    const char *own_folders; /* Its LD_LIBRARY_PATH, with commas. */
};

/* Answers with a line for each that is not found. */
static bool search_as_process(const void *argument, GString *answer, G_GNUC_UNUSED GError **error)
{
    const struct search *search = argument;
    g_autofree char *root = identity_assume(search->pid);

    for (char *const *library = search->libraries; *library; library++) {
        g_autofree char *pattern = g_strdup_printf("%s{{,/usr,/usr/local}/lib{,64,/*-linux-*},%s}%s", root,
                                                   search->own_folders, strrchr(*library, '/'));
        glob_t found = {0};
        bool is_there = false;
        glob(pattern, GLOB_BRACE, NULL, &found);
        for (size_t i = 0; i < found.gl_pathc; i++) {
            struct stat status;
            is_there |= !stat(found.gl_pathv[i], &status) && S_ISREG(status.st_mode);
        }
        globfree(&found);
        if (!is_there)
            g_string_append_printf(answer, "\n%s", *library);
    }
    return true;
}

/* Where the libraries are that the profiler needs, and that the process has not loaded yet. */
static GStrv list_dependencies(pid_t pid)
{
    g_autofree char *profiler = installation_profiler_path(NULL);
    g_autofree char *quoted = g_shell_quote(profiler ? profiler : "");
    g_autofree char *command = g_strconcat("ldd ", quoted, NULL);
    g_autofree char *output = child_output_of(command);
    g_auto(GStrv) words = g_strsplit_set(output ? output : "", " \t\n", -1);
    g_autoptr(GStrvBuilder) paths = g_strv_builder_new();

    for (guint i = 0; words[i] && words[i + 1] && words[i + 2]; i++)
        if (!strcmp(words[i + 1], "=>") && g_path_is_absolute(words[i + 2]) &&
            !proc_has_library(pid, words[i]))
            g_strv_builder_add(paths, words[i + 2]);
    return g_strv_builder_end(paths);
}

bool access_check_dependencies(pid_t pid, GError **error)
{
    g_auto(GStrv) libraries = list_dependencies(pid);
    g_auto(GStrv) environment = proc_environment(pid);
    const char *list = g_environ_getenv(environment, "LD_LIBRARY_PATH");
    g_autofree char *folders = g_strdelimit(g_strdup(list ? list : ""), ":", ',');
    g_autoptr(GString) missing = g_string_new(NULL);

    child_call(search_as_process, &(struct search){pid, libraries, folders}, LOOK_LIMIT_NS, missing, NULL);
    return !missing->len ||
           FAIL(error,
                "process %d cannot load the profiler library, as it lacks the libraries below. Install "
                "liblttng-ust1 in its image, or mount each at the same path:%s",
                pid, missing->str);
}
