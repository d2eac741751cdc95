#include "cli/record/kernel/bpf/programs.h"

#include <bpf/bpf.h>
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/record/kernel/bpf/names.h"
#include "converters/base/list.h"
#include "scheduler.skel.h"
#include "tp/gate.h"

#define KERNEL_BTF "/sys/kernel/btf/vmlinux"

/* Of one CPU. A switch takes about 100 bytes. */
#define SMALLEST_RING_BYTES (64 << 10)
#define LARGEST_RING_BYTES (4 << 20)

struct cpu_ring {
    uint32_t cpu;
    int fd;
    struct lane *lane; /* Borrowed. */
    bool waiting;      /* For its CPU to say who is on it. */
};

struct programs {
    struct scheduler_bpf *loaded;
    GPtrArray *links; /* Owned. */
    bool throttling;
    uint32_t possible_cpus;
    GArray *rings; /* struct cpu_ring */
    const volatile struct cpu_slot *slots;
    struct ring_buffer *reader;
    int epoll_fd;
    struct bpf_names names;
    struct windows *windows; /* Borrowed. */
};

/* libbpf's own words name no remedy, and are for those who work on the programs. */
static int G_GNUC_PRINTF(2, 0)
    print_if_asked(G_GNUC_UNUSED enum libbpf_print_level level, const char *format, va_list values)
{
    return level != LIBBPF_DEBUG && g_getenv("PAUSETRACE_BPF_LOG") ? vfprintf(stderr, format, values) : 0;
}

static bool refuse(int cause, const char *step, GError **error)
{
    if (cause == EPERM || cause == EACCES)
        return FAIL(error,
                    "BPF is not allowed to %s (%s); run pausetrace with sudo, and in a container with "
                    "CAP_SYS_ADMIN",
                    step, g_strerror(cause));
    return FAIL(error, "BPF cannot %s (%s); it needs Linux 5.15 or later, with BPF events and uprobes", step,
                g_strerror(cause));
}

static uint32_t size_ring(int64_t all_bytes)
{
    uint32_t bytes = LARGEST_RING_BYTES;

    while (bytes > SMALLEST_RING_BYTES && (int64_t)bytes * sysconf(_SC_NPROCESSORS_ONLN) > all_bytes)
        bytes /= 2;
    return bytes;
}

/* A CPU that cannot be turned off has no such file, and one that is only possible no folder. */
static bool is_online(uint32_t cpu)
{
    g_autofree char *folder = g_strdup_printf("/sys/devices/system/cpu/cpu%u", cpu);
    g_autofree char *path = g_build_filename(folder, "online", NULL);
    g_autofree char *text = NULL;

    return g_file_get_contents(path, &text, NULL, NULL) ? *text == '1' : !access(folder, F_OK);
}

static bool create_rings(struct programs *programs, uint32_t bytes, GError **error)
{
    for (uint32_t cpu = 0; cpu < programs->possible_cpus; cpu++) {
        if (!is_online(cpu))
            continue;

        int fd = bpf_map_create(BPF_MAP_TYPE_RINGBUF, "cpu_ring", 0, 0, bytes, NULL);
        if (fd < 0)
            return refuse(errno, "make its buffers", error);
        *LIST_ADD(programs->rings, struct cpu_ring) = (struct cpu_ring){.cpu = cpu, .fd = fd};
    }
    return programs->rings || FAIL(error, "BPF finds no CPU in /sys/devices/system/cpu");
}

static bool is_for_throttling(const struct bpf_program *program)
{
    return g_str_has_prefix(bpf_program__section_name(program), "fentry/");
}

/* Not every architecture has a tracepoint for its timer. */
static void choose_programs(struct programs *programs, bool interrupts)
{
    struct btf *kernel = interrupts ? btf__load_vmlinux_btf() : NULL;
    struct bpf_program *program;

    bpf_object__for_each_program(program, programs->loaded->obj)
    {
        if (is_for_throttling(program))
            bpf_program__set_autoload(program, programs->throttling);
        if (!g_str_has_prefix(bpf_program__name(program), "irq_"))
            continue;

        g_autofree char *type =
            g_strconcat("btf_trace_", strchr(bpf_program__section_name(program), '/') + 1, NULL);
        bpf_program__set_autoload(program,
                                  kernel && btf__find_by_name_kind(kernel, type, BTF_KIND_TYPEDEF) > 0);
    }
    btf__free(kernel);
}

/* Returns 0 or an errno. */
static int load(struct programs *programs, const struct program_options *options, uint32_t ring_bytes)
{
    scheduler_bpf__destroy(programs->loaded);

    struct scheduler_bpf *loaded = programs->loaded = scheduler_bpf__open();
    if (!loaded)
        return errno;
    loaded->rodata->recording_tag = options->tag;
    loaded->rodata->wake_bytes = ring_bytes / WAKE_FRACTION;
    bpf_map__set_max_entries(loaded->maps.cpu_rings, programs->possible_cpus);
    bpf_map__set_max_entries(loaded->maps.cpu_slots, programs->possible_cpus);
    bpf_map__set_inner_map_fd(loaded->maps.cpu_rings, LIST_AT(programs->rings, struct cpu_ring, 0)->fd);
    choose_programs(programs, options->interrupts);
    return -scheduler_bpf__load(loaded);
}

static size_t slots_bytes(const struct programs *programs)
{
    return programs->possible_cpus * sizeof(struct cpu_slot);
}

/* One call for all, as each waits for every running program to end. */
static bool share_maps(struct programs *programs, GError **error)
{
    struct scheduler_bpf *loaded = programs->loaded;
    uint32_t count = programs->rings->len;
    g_autofree uint32_t *cpus = g_new(uint32_t, count);
    g_autofree int *fds = g_new(int, count);

    for (guint i = 0; i < count; i++) {
        cpus[i] = LIST_AT(programs->rings, struct cpu_ring, i)->cpu;
        fds[i] = LIST_AT(programs->rings, struct cpu_ring, i)->fd;
    }
    if (bpf_map_update_batch(bpf_map__fd(loaded->maps.cpu_rings), cpus, fds, &count, NULL))
        for (guint i = 0; i < programs->rings->len; i++)
            if (bpf_map_update_elem(bpf_map__fd(loaded->maps.cpu_rings), &cpus[i], &fds[i], BPF_ANY))
                return refuse(errno, "make its buffers", error);

    void *slots =
        mmap(NULL, slots_bytes(programs), PROT_READ, MAP_SHARED, bpf_map__fd(loaded->maps.cpu_slots), 0);
    if (slots == MAP_FAILED)
        return refuse(errno, "share its buffers", error);
    programs->slots = slots;
    return true;
}

static bool keep_link(struct programs *programs, struct bpf_link *link)
{
    if (link)
        g_ptr_array_add(programs->links, link);
    return link;
}

static bool attach_to_kernel(struct programs *programs, GError **error)
{
    struct bpf_program *program;

    bpf_object__for_each_program(program, programs->loaded->obj)
    {
        if (!bpf_program__autoload(program) || bpf_program__type(program) != BPF_PROG_TYPE_TRACING ||
            keep_link(programs, bpf_program__attach(program)))
            continue;
        if (!is_for_throttling(program))
            return refuse(errno, "trace the scheduler", error);
        programs->throttling = false;
    }
    return true;
}

static bool attach_to_profiler(struct programs *programs, const struct program_options *options,
                               GError **error)
{
    LIBBPF_OPTS(bpf_uprobe_opts, where, .func_name = GATE_FUNCTION);

    if (!g_file_test(options->profiler, G_FILE_TEST_IS_REGULAR))
        return FAIL(error,
                    "BPF needs the profiler's file, and %s is not there; with --profiler-path, use --pid",
                    options->profiler);
    if (keep_link(programs, bpf_program__attach_uprobe_opts(programs->loaded->progs.on_gate,
                                                            options->pid ? options->pid : -1,
                                                            options->profiler, 0, &where)))
        return true;
    if (errno == ENOENT && !access("/sys/bus/event_source/devices/uprobe", F_OK))
        return FAIL(error,
                    "BPF needs a newer profiler than the process has; restart the process with this one");
    return refuse(errno, "watch the profiler", error);
}

static bool start(struct programs *programs, const struct program_options *options, GError **error)
{
    uint32_t ring_bytes = size_ring(options->ring_bytes);

    if (access(KERNEL_BTF, R_OK))
        return FAIL(error,
                    "BPF needs a kernel that describes itself in " KERNEL_BTF " (CONFIG_DEBUG_INFO_BTF)");
    if (!create_rings(programs, ring_bytes, error))
        return false;

    /* Throttling has no tracepoint, and not every kernel lets its functions be traced. */
    int cause = load(programs, options, ring_bytes);
    if (cause) {
        programs->throttling = false;
        cause = load(programs, options, ring_bytes);
    }
    if (cause)
        return refuse(cause, "load its programs", error);
    return share_maps(programs, error) && attach_to_kernel(programs, error) &&
           attach_to_profiler(programs, options, error);
}

struct programs *programs_create(const struct program_options *options, GError **error)
{
    struct programs *programs = g_new(struct programs, 1);

    libbpf_set_print(print_if_asked);
    *programs = (struct programs){
        .links = g_ptr_array_new(),
        .throttling = true,
        .possible_cpus = (uint32_t)MAX(libbpf_num_possible_cpus(), 0),
        .epoll_fd = -1,
    };
    if (!start(programs, options, error))
        g_clear_pointer(&programs, programs_destroy);
    return programs;
}

void programs_destroy(struct programs *programs)
{
    if (!programs)
        return;
    for (guint i = programs->links->len; i-- > 0;)
        bpf_link__destroy(programs->links->pdata[i]);
    g_ptr_array_unref(programs->links);
    ring_buffer__free(programs->reader);
    if (programs->slots)
        munmap((void *)programs->slots, slots_bytes(programs));
    LIST_EACH(const struct cpu_ring, ring, programs->rings)
        close(ring->fd);
    list_clear(&programs->rings);
    if (programs->epoll_fd >= 0)
        close(programs->epoll_fd);
    bpf_names_finish(&programs->names);
    scheduler_bpf__destroy(programs->loaded);
    g_free(programs);
}

bool programs_see_throttling(const struct programs *programs)
{
    return programs->throttling;
}

struct window_names programs_names(struct programs *programs)
{
    struct scheduler_bpf *loaded = programs->loaded;

    programs->names = (struct bpf_names){
        .cgroups_fd = bpf_map__fd(loaded->maps.cgroups),
        .stacks_fd = bpf_map__fd(loaded->maps.stacks),
        .symbol_program_fd = bpf_program__fd(loaded->progs.ask_symbol),
        .symbol = loaded->bss->symbol,
    };
    return bpf_names_init(&programs->names);
}

static int take_gate_record(void *windows, void *record, G_GNUC_UNUSED size_t size)
{
    windows_add_gate(windows, record);
    return 0;
}

static int take_record(void *lane, void *record, size_t size)
{
    lane_add(lane, record, size);
    return 0;
}

static bool listen_to(const struct programs *programs, int fd)
{
    return !epoll_ctl(programs->epoll_fd, EPOLL_CTL_ADD, fd,
                      &(struct epoll_event){.events = EPOLLIN | EPOLLET});
}

/* libbpf reads the rings in the order in which they are added. */
bool programs_connect(struct programs *programs, struct windows *windows, GError **error)
{
    int gate_fd = bpf_map__fd(programs->loaded->maps.gate_ring);

    programs->windows = windows;
    programs->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
    programs->reader = ring_buffer__new(gate_fd, take_gate_record, windows, NULL);

    bool ok = programs->reader && listen_to(programs, gate_fd);
    LIST_EACH(struct cpu_ring, ring, programs->rings) {
        ring->lane = windows_add_lane(windows, ring->cpu);
        ok = ok && !ring_buffer__add(programs->reader, ring->fd, take_record, ring->lane) &&
             listen_to(programs, ring->fd);
    }
    return ok || FAIL(error, "BPF cannot read its buffers: %s", g_strerror(errno));
}

int programs_fd(const struct programs *programs)
{
    return programs->epoll_fd;
}

/* Whether any CPU is waited for. */
static bool read_once(struct programs *programs)
{
    int64_t now_ns = clock_now_ns();
    bool waiting = false;

    ring_buffer__consume(programs->reader);
    LIST_EACH(struct cpu_ring, ring, programs->rings) {
        ring->waiting = !lane_advance(ring->lane, now_ns, programs->slots[ring->cpu].lost);
        waiting |= ring->waiting;
    }
    windows_end_round(programs->windows, now_ns);
    return waiting;
}

void programs_read(struct programs *programs, bool ask)
{
    if (!read_once(programs) || !ask)
        return;
    LIST_EACH(const struct cpu_ring, ring, programs->rings) {
        LIBBPF_OPTS(bpf_test_run_opts, run, .flags = BPF_F_TEST_RUN_ON_CPU, .cpu = ring->cpu);
        if (ring->waiting &&
            bpf_prog_test_run_opts(bpf_program__fd(programs->loaded->progs.ask_cpu), &run) == -ENXIO)
            lane_set_idle(ring->lane);
    }
    read_once(programs);
}

int64_t programs_lost_events(const struct programs *programs)
{
    int64_t total = 0;

    for (uint32_t cpu = 0; cpu < programs->possible_cpus; cpu++)
        total += programs->slots[cpu].lost;
    return total;
}
