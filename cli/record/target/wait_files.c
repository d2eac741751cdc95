#include "cli/record/target/wait_files.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/os/identity.h"
#include "cli/record/lttng/daemon.h"

#define PATH_PREFIX DAEMON_SHARED_MEMORY "/lttng-ust-wait-"
#define MAKE_LIMIT_NS (20 * SECOND_NS)

struct wait_file {
    pid_t pid;
    const char *path;
    mode_t mode;

    /*
     * Our daemon has made its own, so one that is missing is in a container's /dev/shm, where no daemon will
     * ever wake the process. If it says that a daemon runs, the process looks for one every 5 seconds.
     */
    bool for_our_daemon;
};

/* Answers with an errno. */
static bool make_as_process(const void *argument, GString *answer, G_GNUC_UNUSED GError **error)
{
    const struct wait_file *file = argument;
    g_autofree char *root = identity_assume(file->pid);
    g_autofree char *path = g_strconcat(root, file->path, NULL);
    int32_t daemon_runs = file->for_our_daemon;

    umask(0);
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, file->mode);
    bool made =
        fd >= 0 && write(fd, &daemon_runs, sizeof daemon_runs) > 0 && !ftruncate(fd, sysconf(_SC_PAGESIZE));
    g_string_printf(answer, "%d", made || errno == EEXIST ? 0 : errno);
    return true;
}

static bool make(const struct wait_file *file, GError **error)
{
    g_autoptr(GString) answer = g_string_new(NULL);
    int failure = child_call(make_as_process, file, MAKE_LIMIT_NS, answer, NULL) == CHILD_SUCCEEDED
                      ? (int)g_ascii_strtoll(answer->str, NULL, 10)
                      : EIO;

    if (failure && file->for_our_daemon)
        return FAIL(
            error,
            "process %d cannot make %s, which LTTng needs: %s\nGive it a /dev/shm that it can write to.",
            file->pid, file->path, g_strerror(failure));
    if (failure)
        message("process %d cannot make %s (%s), so LTTng's library will fork it once to try", file->pid,
                file->path, g_strerror(failure));
    return true;
}

bool wait_files_make(pid_t pid, const char *run_folder, GError **error)
{
    g_autofree char *socket = daemon_find_socket(run_folder, &(struct stat){0});
    if (!socket)
        return true;

    bool is_roots = !strcmp(run_folder, DAEMON_SYSTEM_RUN_FOLDER);
    g_autofree char *roots = g_strconcat(PATH_PREFIX, socket + strlen(DAEMON_SOCKET_PREFIX), NULL);
    g_autofree char *users = g_strdup_printf("%s-%u", roots, identity_inner_uid(pid));
    return make(&(struct wait_file){pid, roots, 0666, is_roots}, error) &&
           make(&(struct wait_file){pid, users, 0640, !is_roots}, error);
}

static bool wake_as_process(const void *argument, G_GNUC_UNUSED GString *answer, G_GNUC_UNUSED GError **error)
{
    const struct wait_file *file = argument;
    g_autofree char *root = identity_assume(file->pid);
    g_autofree char *path = g_strconcat(root, file->path, NULL);
    int fd = open(path, O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    const int32_t daemon_runs = 1;
    struct stat status;

    if (fd < 0 || fstat(fd, &status) || !S_ISREG(status.st_mode) ||
        pwrite(fd, &daemon_runs, sizeof daemon_runs, 0) < 0)
        return true;

    void *word = mmap(NULL, sizeof daemon_runs, PROT_READ, MAP_SHARED, fd, 0);
    if (word != MAP_FAILED)
        syscall(SYS_futex, word, FUTEX_WAKE, INT32_MAX, NULL, NULL, 0);
    return true;
}

void wait_files_wake(pid_t pid, const char *run_folder)
{
    g_autofree char *socket = daemon_find_socket(run_folder, &(struct stat){0});
    if (!socket || strcmp(run_folder, DAEMON_SYSTEM_RUN_FOLDER) != 0)
        return;

    g_autofree char *path = g_strconcat(PATH_PREFIX, socket + strlen(DAEMON_SOCKET_PREFIX), NULL);
    child_call(wake_as_process, &(struct wait_file){.pid = pid, .path = path}, MAKE_LIMIT_NS, NULL, NULL);
}
