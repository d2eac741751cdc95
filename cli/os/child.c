#include "cli/os/child.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/os/clock.h"

void child_detach(pid_t parent, int signal_number)
{
    setsid();
    prctl(PR_SET_PDEATHSIG, signal_number);
    if (getppid() != parent)
        raise(signal_number);
}

pid_t child_fork(int signal_number)
{
    pid_t parent = getpid();
    pid_t pid = fork();

    if (pid == 0) {
        child_detach(parent, signal_number);
        int null = open("/dev/null", O_RDWR | O_CLOEXEC);
        for (int fd = STDIN_FILENO; null >= 0 && fd <= STDERR_FILENO; fd++)
            dup2(null, fd);
    }
    return pid;
}

void child_close_all_but(const int *kept, size_t count)
{
    g_autoptr(GDir) entries = g_dir_open("/proc/self/fd", 0, NULL);
    g_autoptr(GArray) others = g_array_new(FALSE, FALSE, sizeof(int));

    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        int fd = (int)g_ascii_strtoll(name, NULL, 10);
        bool needed = fd <= STDERR_FILENO;
        for (size_t i = 0; i < count; i++)
            needed |= kept[i] == fd;
        if (!needed)
            g_array_append_val(others, fd);
    }
    g_clear_pointer(&entries, g_dir_close);
    for (guint i = 0; i < others->len; i++)
        close(g_array_index(others, int, i));
}

static GSList *fork_locks;

static void lock_all(void)
{
    for (const GSList *link = fork_locks; link; link = link->next)
        g_mutex_lock(link->data);
}

static void unlock_all(void)
{
    for (const GSList *link = fork_locks; link; link = link->next)
        g_mutex_unlock(link->data);
}

void child_hold_across_fork(GMutex *lock)
{
    if (!fork_locks)
        pthread_atfork(lock_all, unlock_all, unlock_all);
    fork_locks = g_slist_prepend(fork_locks, lock);
}

bool child_reap(pid_t pid, int64_t deadline_ns, int *wait_status)
{
    do {
        if (waitpid(pid, wait_status, WNOHANG))
            return true;
    } while (clock_retry(deadline_ns));
    child_kill(&pid);
    return false;
}

void child_kill(pid_t *pid)
{
    if (*pid > 0) {
        kill(*pid, SIGKILL);
        waitpid(*pid, NULL, 0);
    }
    *pid = 0;
}

char *child_output_of(const char *command)
{
    g_autofree char *output = NULL;
    g_autofree char *complaints = NULL;
    int status = -1;

    g_spawn_command_line_sync(command, &output, &complaints, &status, NULL);
    return status ? NULL : g_strchomp(g_steal_pointer(&output));
}

G_NORETURN static void work_and_reply(child_work work, const void *argument, int fd)
{
    GString *answer = g_string_new(NULL);
    GError *error = NULL;
    bool succeeded = work(argument, answer, &error);

    if (!succeeded)
        g_string_assign(answer, error->message);
    bool sent = write(fd, answer->str, answer->len) == (ssize_t)answer->len;
    _exit(succeeded && sent ? EXIT_SUCCESS : EXIT_FAILURE);
}

/* False if the deadline came before the end. */
static bool read_to_end(int fd, int64_t deadline_ns, GString *text)
{
    while (clock_await_readable(fd, deadline_ns)) {
        char block[4096];
        ssize_t size = read(fd, block, sizeof block);
        if (size <= 0)
            return true;
        g_string_append_len(text, block, size);
    }
    return false;
}

static enum child_outcome collect(pid_t pid, int fd, int64_t deadline_ns, GString *answer, GError **error)
{
    g_autoptr(GString) reply = g_string_new(NULL);
    int status = -1;

    if (!read_to_end(fd, deadline_ns, reply)) {
        child_kill(&pid);
        return CHILD_TIMED_OUT;
    }
    waitpid(pid, &status, 0);
    if (status) {
        g_set_error_literal(error, PAUSETRACE_ERROR, 0, reply->len ? reply->str : "a child process crashed");
        return CHILD_FAILED;
    }
    if (answer)
        g_string_assign(answer, reply->str);
    return CHILD_SUCCEEDED;
}

enum child_outcome child_call(child_work work, const void *argument, int64_t limit_ns, GString *answer,
                              GError **error)
{
    int ends[2] = {-1, -1};
    pid_t pid = pipe2(ends, O_CLOEXEC) ? -1 : child_fork(SIGKILL);
    enum child_outcome outcome = CHILD_FAILED;

    if (pid == 0)
        work_and_reply(work, argument, ends[1]);
    if (pid < 0)
        g_set_error(error, PAUSETRACE_ERROR, 0, "cannot start a child process: %s", g_strerror(errno));
    close(ends[1]);
    if (pid > 0)
        outcome = collect(pid, ends[0], clock_now_ns() + limit_ns, answer, error);
    close(ends[0]);
    return outcome;
}
