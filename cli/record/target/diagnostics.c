#include "cli/record/target/diagnostics.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/openat2.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#include "cli/os/proc.h"

#define MAGIC "DOTNET_IPC_V1"
#define PROFILER_COMMANDS 0x03
#define ATTACH_COMMAND 0x01

/* How long the runtime may wait for a background GC to end, and how long we wait for its reply. */
#define GC_WAIT_MS 10000
#define REPLY_LIMIT_S 20

/* Little-endian, as is every machine that .NET for Linux and this tool share. */
struct __attribute__((packed)) header {
    char magic[sizeof MAGIC];
    uint16_t size;
    uint8_t command_set;
    uint8_t command;
    uint16_t reserved;
};

static GHashTable *open_files(pid_t pid)
{
    g_autofree char *folder = g_strdup_printf("/proc/%d/fd", pid);
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    GHashTable *files = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        char *file = g_file_read_link(path, NULL);
        if (file)
            g_hash_table_add(files, file);
    }
    return files;
}

/* The kernel's table spares guessing the name from TMPDIR, the pid namespace and the start time. */
char *diagnostics_find_socket(pid_t pid)
{
    g_autoptr(GHashTable) files = open_files(pid);
    g_autofree char *table = proc_read(pid, "net/unix");
    g_auto(GStrv) lines = g_strsplit(table ? table : "", "\n", -1);
    g_autofree char *pattern = g_strdup_printf("*/dotnet-diagnostic-%d-*-socket", proc_inner_pid(pid));

    for (char **line = lines; *line; line++) {
        char inode[24];
        int path_at = 0;
        if (sscanf(*line, "%*s %*s %*s %*s %*s %*s %23s %n", inode, &path_at) != 1)
            continue;
        g_autofree char *file = g_strdup_printf("socket:[%s]", inode);
        if (g_hash_table_contains(files, file) && g_pattern_match_simple(pattern, *line + path_at))
            return g_strdup(*line + path_at);
    }
    return NULL;
}

/* Resolves the path as the process would, so that a link cannot lead out of its container. */
static int locate(pid_t pid, const char *path)
{
    g_autofree char *base_path =
        g_strdup_printf("/proc/%d/%s", pid, g_path_is_absolute(path) ? "root" : "cwd");
    int base = open(base_path, O_PATH | O_CLOEXEC);
    struct open_how how = {.flags = O_PATH | O_NOFOLLOW | O_CLOEXEC, .resolve = RESOLVE_IN_ROOT};

    if (base < 0)
        return -1;
    int fd = (int)syscall(SYS_openat2, base, path, &how, sizeof how);
    if (fd < 0 && (errno == ENOSYS || errno == EPERM))
        fd = openat(base, path + strspn(path, "/"), (int)how.flags);
    close(base);
    return fd;
}

static bool connect_to(int connection, pid_t pid, const char *path, GError **error)
{
    struct timeval limit = {.tv_sec = REPLY_LIMIT_S};
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    struct ucred peer;
    socklen_t peer_size = sizeof peer;
    int file = locate(pid, path);

    if (file < 0)
        return FAIL(error,
                    "cannot reach %s, the diagnostics socket of process %d: %s\n"
                    "If a cleaner of temporary files removed it, only a restart makes a new one.",
                    path, pid, g_strerror(errno));
    setsockopt(connection, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
    setsockopt(connection, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
    g_snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d", file);

    int failure = connect(connection, (struct sockaddr *)&address, sizeof address) ? errno : 0;
    close(file);
    if (failure)
        return FAIL(error, "cannot connect to %s, the diagnostics socket of process %d: %s", path, pid,
                    g_strerror(failure));
    if (getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &peer_size) || peer.pid != pid)
        return FAIL(error, "%s is no longer the diagnostics socket of process %d", path, pid);
    return true;
}

static void put_number(GByteArray *message, uint32_t number)
{
    g_byte_array_append(message, (const guint8 *)&number, sizeof number);
}

/* A GUID's first three groups are little-endian numbers, and the rest is bytes. */
static void put_clsid(GByteArray *message, const char *clsid)
{
    static const int digits_at[] = {7, 5, 3, 1, 12, 10, 17, 15, 20, 22, 25, 27, 29, 31, 33, 35};

    for (size_t i = 0; i < G_N_ELEMENTS(digits_at); i++) {
        const char *digits = clsid + digits_at[i];
        guint8 byte = (guint8)(g_ascii_xdigit_value(digits[0]) * 16 + g_ascii_xdigit_value(digits[1]));
        g_byte_array_append(message, &byte, 1);
    }
}

static GByteArray *encode(const struct attach_request *request, GError **error)
{
    glong units = 0;
    g_autofree gunichar2 *library = g_utf8_to_utf16(request->library, -1, NULL, &units, NULL);

    if (!library || units > PATH_MAX) {
        g_set_error(error, PAUSETRACE_ERROR, 0, "the runtime cannot take the path %s", request->library);
        return NULL;
    }

    GByteArray *message = g_byte_array_new();
    guint options_size = (guint)strlen(request->options) + 1;
    put_number(message, GC_WAIT_MS);
    put_clsid(message, request->clsid);
    put_number(message, (uint32_t)units + 1);
    g_byte_array_append(message, (const guint8 *)library, (guint)((gsize)(units + 1) * sizeof *library));
    put_number(message, options_size);
    g_byte_array_append(message, (const guint8 *)request->options, options_size);

    struct header header = {MAGIC, (uint16_t)(sizeof header + message->len), PROFILER_COMMANDS,
                            ATTACH_COMMAND, 0};
    return g_byte_array_prepend(message, (const guint8 *)&header, sizeof header);
}

static bool exchange(int connection, pid_t pid, const GByteArray *message, uint32_t *result, GError **error)
{
    struct __attribute__((packed)) {
        struct header header;
        uint32_t result;
    } reply;

    if (send(connection, message->data, message->len, MSG_NOSIGNAL) != (ssize_t)message->len ||
        recv(connection, &reply, sizeof reply, MSG_WAITALL) != sizeof reply ||
        memcmp(reply.header.magic, MAGIC, sizeof MAGIC) != 0)
        return FAIL(error,
                    "process %d does not answer on its diagnostics socket; it may be stopped or ending", pid);
    *result = reply.result;
    return true;
}

bool diagnostics_attach(pid_t pid, const char *socket_path, const struct attach_request *request,
                        uint32_t *result, GError **error)
{
    g_autoptr(GByteArray) message = encode(request, error);
    if (!message)
        return false;

    int connection = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connection < 0)
        return FAIL(error, "cannot make a socket: %s", g_strerror(errno));

    bool answered =
        connect_to(connection, pid, socket_path, error) && exchange(connection, pid, message, result, error);
    close(connection);
    return answered;
}
