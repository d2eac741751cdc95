#include "cli/record/kernel/bpf/bpf.h"

#include <errno.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "cli/installation.h"
#include "cli/os/child.h"
#include "cli/os/clock.h"
#include "cli/os/tree.h"
#include "cli/record/kernel/bpf/programs.h"

#define BPF_FOLDER "bpf"

/* The kernel's rings take at most this share of the memory, beside the packets. */
#define RING_FRACTION 2

/* The lock guards the first three. */
struct bpf {
    struct programs *programs;
    struct ctf_trace *trace;
    struct windows *windows;
    GThread *reader; /* Empties rings that fill up between two checks. */
    int end_fd;
    int64_t lost_events;
};

static GMutex lock;

__attribute__((constructor)) static void guard_forks(void)
{
    child_hold_across_fork(&lock);
}

static void *read_when_woken(void *state)
{
    struct bpf *bpf = state;
    struct epoll_event events[64];

    for (;;) {
        int count = epoll_wait(programs_fd(bpf->programs), events, G_N_ELEMENTS(events), -1);
        eventfd_t ended;
        if ((count < 0 && errno != EINTR) || !eventfd_read(bpf->end_fd, &ended))
            return NULL;

        G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
        programs_read(bpf->programs, false);
    }
}

static bool start_reader(struct bpf *bpf, GError **error)
{
    bpf->end_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (epoll_ctl(programs_fd(bpf->programs), EPOLL_CTL_ADD, bpf->end_fd,
                  &(struct epoll_event){.events = EPOLLIN}))
        return FAIL(error, "BPF cannot read its buffers: %s", g_strerror(errno));
    bpf->reader = g_thread_try_new("pausetrace-bpf", read_when_woken, bpf, error);
    return bpf->reader;
}

static void unload(struct bpf *bpf)
{
    if (bpf->reader) {
        eventfd_write(bpf->end_fd, 1);
        g_thread_join(g_steal_pointer(&bpf->reader));
    }
    g_clear_pointer(&bpf->programs, programs_destroy);
}

static void destroy(void *state)
{
    struct bpf *bpf = state;

    unload(bpf);
    windows_destroy(bpf->windows);
    ctf_trace_destroy(bpf->trace);
    if (bpf->end_fd >= 0)
        close(bpf->end_fd);
    g_free(bpf);
}

static bool launch(struct bpf *bpf, const struct tracer_request *request, const char *folder, GError **error)
{
    struct program_options options = {request->profiler, request->pid, request->tag, request->interrupts,
                                      request->memory_bytes / RING_FRACTION};

    if (!request->profiler)
        return FAIL(error, "BPF needs pausetrace's profiler in the process, to tell it when a pause begins");
    if (!(bpf->programs = programs_create(&options, error)))
        return false;

    g_autofree char *environment =
        g_strdup_printf("has_throttles = %d; interrupts_on = %d;", programs_see_throttling(bpf->programs),
                        request->interrupts);
    struct ctf_layout layout = {"pausetrace-bpf", environment, window_events};
    if (!(bpf->trace = ctf_trace_create(&layout, folder, request->memory_bytes, error)))
        return false;
    bpf->windows = windows_create(bpf->trace, programs_names(bpf->programs), clock_now_ns());
    return programs_connect(bpf->programs, bpf->windows, error) && ctf_trace_check(bpf->trace, error) &&
           start_reader(bpf, error);
}

static void *start(const struct tracer_request *request, GError **error)
{
    g_autofree char *folder = request->capture ? g_build_filename(request->capture, BPF_FOLDER, NULL) : NULL;
    struct bpf *bpf = g_new0(struct bpf, 1);

    bpf->end_fd = -1;
    if (launch(bpf, request, folder, error))
        return bpf;
    destroy(bpf);
    if (folder)
        tree_remove(folder);
    return NULL;
}

static void catch_up(struct bpf *bpf, bool to_the_end)
{
    programs_read(bpf->programs, true);
    windows_end_packets(bpf->windows, to_the_end);
}

static bool check(void *state, GError **error)
{
    struct bpf *bpf = state;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    if (bpf->programs)
        catch_up(bpf, false);
    return ctf_trace_check(bpf->trace, error);
}

static bool save(void *state, const char *capture, int64_t since_ns, GError **error)
{
    struct bpf *bpf = state;
    g_autofree char *folder = g_build_filename(capture, BPF_FOLDER, NULL);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    if (bpf->programs)
        catch_up(bpf, true);
    return ctf_trace_save(bpf->trace, folder, since_ns, error);
}

static void forget(void *state, int64_t before_ns)
{
    struct bpf *bpf = state;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    ctf_trace_forget(bpf->trace, before_ns);
}

static int64_t whole_since(void *state)
{
    struct bpf *bpf = state;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    return ctf_trace_whole_since(bpf->trace);
}

static int64_t lost_events(void *state)
{
    struct bpf *bpf = state;

    if (bpf->programs)
        bpf->lost_events = programs_lost_events(bpf->programs);
    return bpf->lost_events;
}

/* The recorder may go on waiting for its command, which is then no longer to pay for the programs. */
static bool stop(void *state, GError **error)
{
    struct bpf *bpf = state;

    if (bpf->programs) {
        G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
        catch_up(bpf, true);
    }
    lost_events(bpf);
    unload(bpf);
    return ctf_trace_check(bpf->trace, error);
}

static char *probe(G_GNUC_UNUSED struct daemon *daemon, GError **error)
{
    g_autofree char *profiler = installation_profiler_path(error);
    struct program_options options = {.profiler = profiler, .pid = getpid()};
    struct programs *programs = profiler ? programs_create(&options, error) : NULL;

    if (!programs)
        return NULL;

    char *found = g_strconcat("traces the scheduler during pauses only",
                              programs_see_throttling(programs) ? ", and sees each throttling" : NULL, NULL);
    programs_destroy(programs);
    return found;
}

const struct tracer bpf_tracer = {
    .name = "bpf",
    .title = "BPF",
    .folder = BPF_FOLDER,
    .pauses_only = true,
    .probe = probe,
    .start = start,
    .destroy = destroy,
    .check = check,
    .save = save,
    .forget = forget,
    .whole_since = whole_since,
    .lost_events = lost_events,
    .stop = stop,
};
