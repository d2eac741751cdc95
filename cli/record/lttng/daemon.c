#include "cli/record/lttng/daemon.h"

#include <fcntl.h>
#include <inttypes.h>
#include <lttng/lttng.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/os/proc.h"

#define PROGRAM "lttng-sessiond"

/* In the environment of a daemon that we started, so that whichever recording ends last can end it. */
#define STARTED_MARK "PAUSETRACE_STARTED_DAEMON"

/* A daemon that does not answer is given up after this many seconds, or as many as the variable says. */
#define DEFAULT_TIMEOUT_S 30
#define TIMEOUT_VARIABLE "PAUSETRACE_LTTNG_TIMEOUT"

/* Each CPU has a stream in each of two channels, with a buffer, two ends of a pipe, a file and an index. */
#define DESCRIPTORS_PER_CPU 10
#define OTHER_DESCRIPTORS 64

/* What root's daemon gives itself. Another user's keeps the limit that it inherits. */
#define ENOUGH_DESCRIPTORS 65535

struct daemon {
    char *run_folder; /* Owned. */
    int lease_fd;     /* Each of this user's recordings holds a shared lock on it. */
    bool unresponsive;
};

static int64_t timeout_ns(void)
{
    const char *text = g_getenv(TIMEOUT_VARIABLE);
    gint64 seconds = DEFAULT_TIMEOUT_S;

    if (text && !g_ascii_string_to_signed(text, 10, 1, INT32_MAX, &seconds, NULL))
        seconds = DEFAULT_TIMEOUT_S;
    return seconds * SECOND_NS;
}

bool daemon_call(struct daemon *daemon, child_work work, const void *argument, GString *answer,
                 GError **error)
{
    enum child_outcome outcome =
        daemon->unresponsive ? CHILD_TIMED_OUT : child_call(work, argument, timeout_ns(), answer, error);

    daemon->unresponsive = outcome == CHILD_TIMED_OUT;
    if (daemon->unresponsive)
        return FAIL(error,
                    "LTTng does not answer: " PROGRAM ", lttng-consumerd or the relay is stopped or stuck");
    return outcome == CHILD_SUCCEEDED;
}

bool daemon_check(int status, const char *what, GError **error)
{
    return status >= 0 || FAIL(error, "LTTng cannot %s: %s", what, lttng_strerror(status));
}

static char *own_run_folder(void)
{
    const char *home = g_getenv("LTTNG_HOME");

    if (geteuid() == 0)
        return g_strdup(DAEMON_SYSTEM_RUN_FOLDER);
    return g_build_filename(home ? home : g_get_home_dir(), ".lttng", NULL);
}

/* Without a lease the daemon still works; it is only never ended. */
static int take_lease(const char *run_folder)
{
    g_autofree char *path = g_build_filename(run_folder, "pausetrace.lock", NULL);

    g_mkdir_with_parents(run_folder, geteuid() == 0 ? 0755 : 0700);
    int fd = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
    int64_t deadline_ns = clock_now_ns() + timeout_ns();
    while (fd >= 0 && flock(fd, LOCK_SH | LOCK_NB) && clock_retry(deadline_ns))
        continue;
    return fd;
}

static void prepare_daemon(G_GNUC_UNUSED void *data)
{
    struct rlimit files;
    sigset_t none;

    if (!getrlimit(RLIMIT_NOFILE, &files) && files.rlim_cur < ENOUGH_DESCRIPTORS) {
        files.rlim_cur = MIN(files.rlim_max, ENOUGH_DESCRIPTORS);
        setrlimit(RLIMIT_NOFILE, &files);
    }
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

static bool start_unless_alive(G_GNUC_UNUSED const void *argument, G_GNUC_UNUSED GString *answer,
                               GError **error)
{
    char *command[] = {PROGRAM, "--daemonize", NULL};
    g_auto(GStrv) environment = g_environ_setenv(g_get_environ(), STARTED_MARK, "1", TRUE);
    g_autofree char *complaint = NULL;

    if (lttng_session_daemon_alive() == 1)
        return true;
    if (!g_spawn_sync("/", command, environment, G_SPAWN_SEARCH_PATH, prepare_daemon, NULL, NULL, &complaint,
                      NULL, NULL))
        return FAIL(error, PROGRAM " is not installed; on Debian or Ubuntu: sudo apt install lttng-tools");

    /* It also fails when another recording has just started one. */
    int64_t deadline_ns = clock_now_ns() + 3 * SECOND_NS;
    while (lttng_session_daemon_alive() != 1)
        if (!clock_retry(deadline_ns))
            return FAIL(error, PROGRAM " does not start; '" PROGRAM " -v' shows why\n%s",
                        g_strchomp(complaint));
    return true;
}

struct daemon *daemon_create(GError **error)
{
    struct daemon *daemon = g_new0(struct daemon, 1);

    daemon->run_folder = own_run_folder();
    daemon->lease_fd = take_lease(daemon->run_folder);
    if (!daemon_call(daemon, start_unless_alive, NULL, NULL, error)) {
        daemon_destroy(daemon);
        return NULL;
    }

    /* liblttng-ctl prefers root's daemon for a member of the tracing group. */
    if (!access(DAEMON_SYSTEM_RUN_FOLDER "/client-lttng-sessiond", W_OK)) {
        g_free(daemon->run_folder);
        daemon->run_folder = g_strdup(DAEMON_SYSTEM_RUN_FOLDER);
    }
    return daemon;
}

/* 0 if it cannot be told. */
static pid_t find_pid(const struct daemon *daemon)
{
    g_autofree char *path = g_build_filename(daemon->run_folder, PROGRAM ".pid", NULL);
    g_autofree char *text = NULL;

    if (!g_file_get_contents(path, &text, NULL, NULL))
        return 0;

    pid_t pid = (pid_t)g_ascii_strtoll(text, NULL, 10);
    g_autofree char *comm = proc_read(pid, "comm");
    return g_strcmp0(comm, PROGRAM "\n") ? 0 : pid;
}

/* The daemon's process id if pausetrace started it, else 0. */
static pid_t started_pid(const struct daemon *daemon)
{
    pid_t pid = find_pid(daemon);
    g_auto(GStrv) environment = proc_environment(pid);

    return g_environ_getenv(environment, STARTED_MARK) ? pid : 0;
}

bool daemon_check_descriptors(const struct daemon *daemon, int64_t cpus, GError **error)
{
    uint64_t limit = proc_file_limits(find_pid(daemon)).soft;
    uint64_t needed = (uint64_t)cpus * DESCRIPTORS_PER_CPU + OTHER_DESCRIPTORS;

    return !limit || limit >= needed ||
           FAIL(error,
                PROGRAM " may open only %" PRIu64 " files, and needs %" PRIu64 " for %" PRId64
                        " CPUs, so it may record nothing; raise 'ulimit -n' where it starts",
                limit, needed, cpus);
}

static bool check_idle(G_GNUC_UNUSED const void *argument, G_GNUC_UNUSED GString *answer, GError **error)
{
    struct lttng_session *sessions = NULL;
    return lttng_list_sessions(&sessions) == 0 || FAIL(error, "the daemon is in use");
}

static void end_if_idle(struct daemon *daemon)
{
    if (daemon->lease_fd < 0 || flock(daemon->lease_fd, LOCK_EX | LOCK_NB))
        return;

    pid_t pid = started_pid(daemon);
    if (!pid || !daemon_call(daemon, check_idle, NULL, NULL, NULL) || kill(pid, SIGTERM))
        return;

    int64_t deadline_ns = clock_now_ns() + timeout_ns();
    while (proc_start_ticks(pid) && clock_retry(deadline_ns))
        continue;
}

void daemon_destroy(struct daemon *daemon)
{
    if (!daemon)
        return;
    end_if_idle(daemon);
    if (daemon->lease_fd >= 0)
        close(daemon->lease_fd);
    g_free(daemon->run_folder);
    g_free(daemon);
}

const char *daemon_run_folder(const struct daemon *daemon)
{
    return daemon->run_folder;
}

char *daemon_find_socket(const char *run_folder, struct stat *status)
{
    g_autoptr(GDir) entries = g_dir_open(run_folder, 0, NULL);

    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(run_folder, name, NULL);
        if (g_str_has_prefix(name, DAEMON_SOCKET_PREFIX) && !stat(path, status))
            return g_strdup(name);
    }
    return NULL;
}

static int list_tracepoints(enum lttng_domain_type type, struct lttng_event **events)
{
    struct lttng_handle *handle = lttng_create_handle(NULL, &(struct lttng_domain){.type = type});
    int count = lttng_list_tracepoints(handle, events);

    lttng_destroy_handle(handle);
    return count;
}

static bool name_kernel_tracepoints(G_GNUC_UNUSED const void *argument, GString *answer, GError **error)
{
    struct lttng_event *events = NULL;
    int count = list_tracepoints(LTTNG_DOMAIN_KERNEL, &events);

    for (int i = 0; i < count; i++)
        g_string_append_printf(answer, " %s", events[i].name);
    if (strstr(answer->str, " sched_switch"))
        return true;
    if (count == -LTTNG_ERR_NEED_ROOT_SESSIOND)
        return FAIL(error, "LTTng's kernel tracer needs root, or root's " PROGRAM " and the group 'tracing'");
    return FAIL(error, "LTTng's kernel modules are not loaded; on Debian or Ubuntu: "
                       "sudo apt install lttng-modules-dkms, then restart " PROGRAM);
}

GStrv daemon_kernel_tracepoints(struct daemon *daemon, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);

    if (!daemon_call(daemon, name_kernel_tracepoints, NULL, names, error))
        return NULL;
    return g_strsplit(names->str + 1, " ", -1);
}

static bool find_process(const void *pid, G_GNUC_UNUSED GString *answer, GError **error)
{
    struct lttng_event *events = NULL;
    int count = list_tracepoints(LTTNG_DOMAIN_UST, &events);

    for (int i = 0; i < count; i++)
        if (events[i].pid == *(const pid_t *)pid && g_str_has_prefix(events[i].name, "pausetrace:"))
            return true;
    return FAIL(error, "the process has not registered");
}

bool daemon_hears(struct daemon *daemon, pid_t pid)
{
    return daemon_call(daemon, find_process, &pid, NULL, NULL);
}
