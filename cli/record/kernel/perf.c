#include "cli/record/kernel/perf.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/message.h"
#include "cli/os/child.h"
#include "cli/os/clock.h"
#include "cli/os/tree.h"
#include "cli/record/kernel/perf_events.h"
#include "cli/record/kernel/perf_log.h"
#include "cli/record/kernel/perf_ring.h"

#define PERF_FOLDER "perf"

#define START_LIMIT_NS (60 * SECOND_NS)
#define STOP_LIMIT_NS (30 * SECOND_NS)
#define FLUSH_LIMIT_NS (300 * MILLISECOND_NS)

/* The kernel's buffers, in MiB: for each CPU, and the most for all. */
#define CPU_BUFFER_MIB 8
#define ALL_BUFFERS_MIB 128

#define SMALLEST_RING_BYTES (128 << 20)
#define LOG_BYTES (64 << 10)

/* Where perf finds its end of the control socket, and what it answers there. */
#define CONTROL_FD 3
#define CONTROL_OPTION "--control=fd:3,3"
#define ACK "ack\n"

/* Spares reading every process's memory map. perf has it from 5.16 on. */
#define LIGHT_START_OPTION "--synth=task"

#define SWITCHES_ALONE "switches alone, which do not show when a sleeping thread was woken"

struct perf_options {
    const char *output; /* NULL for a ring, */
    int64_t ring_bytes; /* which is to have at least this size. */
    bool interrupts;
    bool light_start;
    bool tracepoints;
};

struct perf {
    bool tracepoints;
    pid_t pid; /* 0 once reaped. */
    int wait_status;
    int control_fd;
    int log_fd;             /* Its stderr. */
    int unanswered;         /* Commands. */
    struct perf_ring *ring; /* Owned. */
};

static GStrv build_command(const struct perf_options *options)
{
    static const char *const always[] = {
        "perf",           "record",       "--all-cpus",
        "--clockid=mono", "--no-buildid", "--no-buildid-cache",
        "--no-bpf-event", CONTROL_OPTION, "--output",
    };
    g_autoptr(GStrvBuilder) command = g_strv_builder_new();

    for (size_t i = 0; i < G_N_ELEMENTS(always); i++)
        g_strv_builder_add(command, always[i]);
    g_strv_builder_add(command, options->output ? options->output : "-");
    if (options->light_start)
        g_strv_builder_add(command, LIGHT_START_OPTION);

    /* Anyone else may lock no more than perf's default. */
    if (geteuid() == 0 || perf_events_paranoia() < 0) {
        long mib = CPU_BUFFER_MIB;
        while (mib > 1 && mib * sysconf(_SC_NPROCESSORS_ONLN) > ALL_BUFFERS_MIB)
            mib /= 2;
        g_autofree char *size = g_strdup_printf("--mmap-pages=%ldM", mib);
        g_strv_builder_add(command, size);
    }
    if (options->tracepoints)
        perf_events_add_options(command, options->interrupts);
    else
        g_strv_builder_add_many(command, "--event=dummy", "--switch-events", NULL);
    return g_strv_builder_end(command);
}

static void prepare_child(void *parent)
{
    sigset_t none;

    child_detach(*(pid_t *)parent, SIGTERM);
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

static bool spawn(struct perf *perf, char **command, const struct perf_options *options, GError **error)
{
    bool to_ring = !options->output;
    int ends[2];
    int output_fd = -1;
    pid_t parent = getpid();

    perf->log_fd = memfd_create("perf's messages", MFD_CLOEXEC);
    if (perf->log_fd < 0 || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
        return FAIL(error, "cannot start perf: %s", g_strerror(errno));
    perf->control_fd = ends[0];

    GSpawnFlags flags = G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_CLOEXEC_PIPES;
    bool spawned = g_spawn_async_with_pipes_and_fds(
        NULL, (const char *const *)command, NULL, flags, prepare_child, &parent, -1,
        to_ring ? -1 : perf->log_fd, perf->log_fd, &ends[1], (int[]){CONTROL_FD}, 1, &perf->pid, NULL,
        to_ring ? &output_fd : NULL, NULL, error);
    close(ends[1]);
    if (spawned && to_ring)
        perf->ring = perf_ring_create(output_fd, (size_t)MAX(options->ring_bytes, SMALLEST_RING_BYTES));
    return spawned;
}

/* False if commands are still unanswered at the deadline, or perf has gone. */
static bool await_answers(struct perf *perf, int64_t deadline_ns)
{
    while (perf->unanswered && clock_await_readable(perf->control_fd, deadline_ns)) {
        char answer[sizeof ACK];
        if (recv(perf->control_fd, answer, sizeof answer, MSG_WAITALL) != sizeof answer)
            return false;
        perf->unanswered--;
    }
    return !perf->unanswered;
}

static bool wake(struct perf *perf, int64_t deadline_ns)
{
    static const char command[] = "ping\n";

    if (!await_answers(perf, deadline_ns) ||
        send(perf->control_fd, command, strlen(command), MSG_NOSIGNAL | MSG_DONTWAIT) < 0)
        return false;
    perf->unanswered++;
    return await_answers(perf, deadline_ns);
}

/* For g_free(). */
static char *read_log(const struct perf *perf)
{
    char *log = g_malloc0(LOG_BYTES + 1);

    if (pread(perf->log_fd, log, LOG_BYTES, 0) < 0)
        *log = '\0';
    return log;
}

/* A perf that was killed had no word in it. */
static char *complaint(const struct perf *perf)
{
    if (WIFSIGNALED(perf->wait_status))
        return g_strdup(g_strsignal(WTERMSIG(perf->wait_status)));

    g_autofree char *log = read_log(perf);
    char *cause = perf_log_cause(log);
    return cause ? cause : g_strdup_printf("exit status %d", WEXITSTATUS(perf->wait_status));
}

static void explain_refusal(const struct perf *perf, GError **error)
{
    g_autofree char *said = complaint(perf);

    if (strstr(said, "not found for kernel"))
        g_set_error(error, PAUSETRACE_ERROR, 0, "%s; on Ubuntu: sudo apt install linux-tools-$(uname -r)",
                    said);
    else if (geteuid() != 0 && perf_events_paranoia() >= 0)
        g_set_error(error, PAUSETRACE_ERROR, 0,
                    "perf is not allowed to trace the scheduler, as kernel.perf_event_paranoid is %d (%s); "
                    "run pausetrace with sudo, or: sudo sysctl kernel.perf_event_paranoid=-1",
                    perf_events_paranoia(), said);
    else if (strstr(said, "unknown option"))
        g_set_error(error, PAUSETRACE_ERROR, 0, "perf does not start (%s); it must be 5.12 or later", said);
    else
        g_set_error(error, PAUSETRACE_ERROR, 0,
                    "perf does not start (%s); in a container it needs CAP_PERFMON and CAP_IPC_LOCK", said);
}

/* Gives up what this perf has just refused. False if that is nothing that we can do without. */
static bool ask_for_less(const struct perf *perf, struct perf_options *options)
{
    g_autofree char *log = read_log(perf);
    g_autofree char *said = complaint(perf);

    if (options->light_start && strstr(said, "synth"))
        options->light_start = false;
    else if (options->tracepoints && perf_log_lacks_tracepoints(log))
        options->tracepoints = false;
    else
        return false;
    return true;
}

/* Kills perf unless it was stopped. */
static void destroy(void *state)
{
    struct perf *perf = state;

    child_kill(&perf->pid);
    perf_ring_destroy(perf->ring);
    close(perf->control_fd);
    close(perf->log_fd);
    g_free(perf);
}

static struct perf *launch(struct perf_options options, GError **error)
{
    for (bool again = true; again;) {
        struct perf *perf = g_new(struct perf, 1);
        g_auto(GStrv) command = build_command(&options);

        *perf = (struct perf){.control_fd = -1, .log_fd = -1, .tracepoints = options.tracepoints};
        again = spawn(perf, command, &options, error);
        if (again && wake(perf, clock_now_ns() + START_LIMIT_NS))
            return perf;
        if (again) {
            child_reap(perf->pid, clock_now_ns() + SECOND_NS, &perf->wait_status);
            perf->pid = 0;
            again = ask_for_less(perf, &options);
            if (!again)
                explain_refusal(perf, error);
        }
        destroy(perf);
    }
    return NULL;
}

static char *data_path(const char *capture)
{
    return g_build_filename(capture, PERF_FOLDER, "perf.data", NULL);
}

/* Returns once events are being recorded. */
static struct perf *create(const struct tracer_request *request, GError **error)
{
    const char *capture = request->capture;
    g_autofree char *folder = capture ? g_build_filename(capture, PERF_FOLDER, NULL) : NULL;
    g_autofree char *output = capture ? data_path(capture) : NULL;
    struct perf_options options = {output, request->memory_bytes, request->interrupts, true, true};
    struct perf *perf = NULL;

    if (perf_events_check(error) && (!folder || perf_events_copy_formats(folder, options.interrupts, error)))
        perf = launch(options, error);
    if (!perf && folder)
        tree_remove(folder);
    return perf;
}

static void *start(const struct tracer_request *request, GError **error)
{
    struct perf *perf = create(request, error);

    if (perf && !perf->tracepoints)
        message("this perf was built without tracepoints, so it records " SWITCHES_ALONE);
    return perf;
}

static bool check_alive(struct perf *perf, GError **error)
{
    if (perf->pid && !waitpid(perf->pid, &perf->wait_status, WNOHANG))
        return true;
    perf->pid = 0;

    g_autofree char *said = complaint(perf);
    return FAIL(error, "perf ended early (%s), so later pauses have no scheduler events from it", said);
}

/* Asks perf to empty the kernel's buffers, and does not wait. */
static bool nudge(void *perf, GError **error)
{
    wake(perf, 0);
    return check_alive(perf, error);
}

static bool save(void *state, const char *capture, int64_t since_ns, GError **error)
{
    struct perf *perf = state;
    g_autofree char *folder = g_build_filename(capture, PERF_FOLDER, NULL);
    g_autofree char *path = data_path(capture);
    int64_t deadline_ns = clock_now_ns() + FLUSH_LIMIT_NS;

    /* perf answers first and empties the buffers next, so the second answer proves that it has. */
    if (wake(perf, deadline_ns))
        wake(perf, deadline_ns);
    g_mkdir_with_parents(folder, 0700);
    if (perf_ring_save(perf->ring, path, since_ns, error))
        return true;
    tree_remove(folder);
    return false;
}

static void forget(void *perf, int64_t before_ns)
{
    perf_ring_forget(((struct perf *)perf)->ring, before_ns);
}

static int64_t whole_since(void *perf)
{
    return perf_ring_whole_since(((struct perf *)perf)->ring);
}

static int64_t lost_events(void *perf)
{
    return perf_ring_lost_events(((struct perf *)perf)->ring);
}

static bool stop(void *state, GError **error)
{
    struct perf *perf = state;

    if (!check_alive(perf, error))
        return false;
    kill(perf->pid, SIGINT);
    kill(perf->pid, SIGCONT);

    bool ended = child_reap(perf->pid, clock_now_ns() + STOP_LIMIT_NS, &perf->wait_status);
    perf->pid = 0;
    if (ended && (!perf->wait_status || WTERMSIG(perf->wait_status) == SIGINT))
        return true;

    g_autofree char *said = ended ? complaint(perf) : g_strdup("it took too long");
    return FAIL(error, "perf did not finish its file (%s)", said);
}

static char *probe(G_GNUC_UNUSED struct daemon *daemon, GError **error)
{
    struct perf *perf = create(&(struct tracer_request){0}, error);
    if (!perf)
        return NULL;

    g_autofree char *version = child_output_of("perf --version");
    char *found = g_strdup_printf("%s %s", version ? version : "perf",
                                  perf->tracepoints ? "traces the scheduler"
                                                    : "lacks tracepoints, and records " SWITCHES_ALONE);
    destroy(perf);
    return found;
}

const struct tracer perf_tracer = {
    .name = "perf",
    .title = "perf",
    .folder = PERF_FOLDER,
    .cost = "it traces every context switch, which can cost a busy service 10 to 20% of its throughput",
    .probe = probe,
    .start = start,
    .destroy = destroy,
    .check = nudge,
    .save = save,
    .forget = forget,
    .whole_since = whole_since,
    .lost_events = lost_events,
    .stop = stop,
};
