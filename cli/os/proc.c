#include "cli/os/proc.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/openat2.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "converters/base/duration.h"
#include "converters/base/list.h"

/* Counted from the state, which follows the name in /proc/PID/stat. */
#define STAT_THREADS_INDEX 17
#define STAT_START_INDEX 19

static char *read_bytes(pid_t pid, const char *name, gsize *size)
{
    g_autofree char *path = g_strdup_printf("/proc/%d/%s", pid, name);
    char *text = NULL;

    return g_file_get_contents(path, &text, size, NULL) ? text : NULL;
}

char *proc_read(pid_t pid, const char *name)
{
    return read_bytes(pid, name, NULL);
}

GStrv proc_status(pid_t pid, const char *key)
{
    g_autofree char *status = proc_read(pid, "status");
    g_autofree char *label = g_strdup_printf("\n%s:", key);
    char *line = status ? strstr(status, label) : NULL;

    if (!line)
        return NULL;
    line += strlen(label);
    line[strcspn(line, "\n")] = '\0';
    return g_strsplit_set(g_strstrip(line), " \t", -1);
}

static GStrv read_strings(pid_t pid, const char *name)
{
    gsize size = 0;
    g_autofree char *block = read_bytes(pid, name, &size);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    if (!block)
        return NULL;
    for (gsize at = 0; at < size; at += strlen(block + at) + 1)
        g_strv_builder_add(builder, block + at);
    return g_strv_builder_end(builder);
}

GStrv proc_arguments(pid_t pid)
{
    return read_strings(pid, "cmdline");
}

GStrv proc_environment(pid_t pid)
{
    return read_strings(pid, "environ");
}

uint64_t proc_start_ticks(pid_t pid)
{
    g_autofree char *stat = proc_read(pid, "stat");
    const char *name_end = stat ? g_strrstr(stat, ") ") : NULL;
    g_auto(GStrv) fields = g_strsplit(name_end ? name_end + 2 : "", " ", -1);

    if (g_strv_length(fields) <= STAT_START_INDEX)
        return 0;
    if (!strcmp(fields[0], "Z") && !strcmp(fields[STAT_THREADS_INDEX], "1"))
        return 0;
    return g_ascii_strtoull(fields[STAT_START_INDEX], NULL, 10);
}

int64_t proc_age_ns(pid_t pid)
{
    int64_t start_ns = (int64_t)proc_start_ticks(pid) * (SECOND_NS / sysconf(_SC_CLK_TCK));
    struct timespec now;

    clock_gettime(CLOCK_BOOTTIME, &now);
    return start_ns ? now.tv_sec * SECOND_NS + now.tv_nsec - start_ns : 0;
}

struct proc_file_limits proc_file_limits(pid_t pid)
{
    static const char label[] = "Max open files";
    g_autofree char *limits = proc_read(pid, "limits");
    char *line = limits ? strstr(limits, label) : NULL;
    struct proc_file_limits found = {0};

    /* The kernel never lets these two be unlimited. */
    if (line) {
        found.soft = g_ascii_strtoull(line + strlen(label), &line, 10);
        found.hard = g_ascii_strtoull(line, NULL, 10);
    }
    return found;
}

uint64_t proc_namespace(pid_t pid, const char *kind)
{
    g_autofree char *path = g_strdup_printf("/proc/%d/ns/%s", pid, kind);
    struct stat status;

    return stat(path, &status) ? 0 : status.st_ino;
}

uint64_t proc_pid_namespace(pid_t pid)
{
    return proc_namespace(pid, "pid");
}

pid_t proc_inner_pid(pid_t pid)
{
    g_auto(GStrv) ids = proc_status(pid, "NSpid");
    return ids && *ids ? (pid_t)g_ascii_strtoll(ids[g_strv_length(ids) - 1], NULL, 10) : pid;
}

int64_t proc_monotonic_offset_ns(pid_t pid)
{
    static const char label[] = "monotonic";
    g_autofree char *offsets = proc_read(pid, "timens_offsets");
    char *at = offsets ? strstr(offsets, label) : NULL;
    int64_t seconds = at ? g_ascii_strtoll(at + strlen(label), &at, 10) : 0;

    return at ? seconds * SECOND_NS + g_ascii_strtoll(at, NULL, 10) : 0;
}

/* For a kernel that cannot keep a path inside a root: takes it a name at a time, and follows no link. */
static int walk(int base, const char *path)
{
    g_auto(GStrv) names = g_strsplit(path, "/", -1);
    int fd = fcntl(base, F_DUPFD_CLOEXEC, 0);

    for (char **name = names; fd >= 0 && *name; name++) {
        if (!**name)
            continue;

        int next = strcmp(*name, "..") ? openat(fd, *name, O_PATH | O_NOFOLLOW | O_CLOEXEC) : -1;
        int failure = strcmp(*name, "..") ? errno : EXDEV;
        close(fd);
        errno = failure;
        fd = next;
    }
    return fd;
}

int proc_locate(pid_t pid, const char *path)
{
    g_autofree char *base_path =
        g_strdup_printf("/proc/%d/%s", pid, g_path_is_absolute(path) ? "root" : "cwd");
    int base = open(base_path, O_PATH | O_CLOEXEC);
    struct open_how how = {.flags = O_PATH | O_NOFOLLOW | O_CLOEXEC,
                           .resolve = RESOLVE_IN_ROOT | RESOLVE_NO_MAGICLINKS};

    if (base < 0)
        return -1;
    int fd = (int)syscall(SYS_openat2, base, path, &how, sizeof how);
    if (fd < 0 && (errno == ENOSYS || errno == EPERM))
        fd = walk(base, path);
    close(base);
    return fd;
}

GArray *proc_family(pid_t pid)
{
    g_autoptr(GArray) family = NULL;
    GArray *living = NULL;

    *LIST_ADD(family, pid_t) = pid;
    for (guint i = 0; i < family->len; i++) {
        pid_t member = *LIST_AT(family, pid_t, i);
        g_autofree char *path = g_strdup_printf("/proc/%d/task", member);
        g_autoptr(GDir) threads = g_dir_open(path, 0, NULL);
        if (!proc_start_ticks(member))
            continue;
        *LIST_ADD(living, pid_t) = member;
        for (const char *tid; threads && (tid = g_dir_read_name(threads));) {
            g_autofree char *file = g_strdup_printf("task/%s/children", tid);
            g_autofree char *children = proc_read(member, file);
            pid_t child;
            for (char *at = children; at && (child = (pid_t)g_ascii_strtoll(at, &at, 10)) > 0;)
                *LIST_ADD(family, pid_t) = child;
        }
    }
    return living;
}

void proc_list_family(pid_t pid, GArray **inner_pids)
{
    g_autoptr(GArray) family = proc_family(pid);

    LIST_EACH(const pid_t, member, family)
        *LIST_ADD(*inner_pids, int64_t) = proc_inner_pid(*member);
}

bool proc_has_library(pid_t pid, const char *name)
{
    g_autofree char *maps = proc_read(pid, "maps");
    g_autofree char *pattern = g_strconcat("/", name, NULL);

    return maps && strstr(maps, pattern);
}

bool proc_has_thread(pid_t pid, const char *name)
{
    g_autofree char *path = g_strdup_printf("/proc/%d/task", pid);
    g_autoptr(GDir) threads = g_dir_open(path, 0, NULL);

    for (const char *tid; threads && (tid = g_dir_read_name(threads));) {
        g_autofree char *file = g_strdup_printf("task/%s/comm", tid);
        g_autofree char *comm = proc_read(pid, file);
        if (comm && g_str_has_prefix(comm, name))
            return true;
    }
    return false;
}
