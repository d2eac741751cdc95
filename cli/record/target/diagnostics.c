#include "cli/record/target/diagnostics.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/os/proc.h"

#define MAGIC "DOTNET_IPC_V1"
#define PROFILER_COMMANDS 0x03
#define ATTACH_COMMAND 0x01
#define SERVER_COMMANDS 0xFF
#define OK_COMMAND 0x00

/* How long the runtime may wait for a background GC to end, and how long we wait for its reply. */
#define GC_WAIT_MS 10000
#define ATTACH_LIMIT_NS (20 * SECOND_NS)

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

/* An O_PATH descriptor, or -1. */
static int locate(pid_t pid, const char *path, GError **error)
{
    int file = proc_locate(pid, path);
    struct stat status;

    if (file < 0) {
        g_set_error(error, PAUSETRACE_ERROR, 0,
                    "cannot reach %s, the diagnostics socket of process %d: %s\n"
                    "If a cleaner of temporary files removed it, only a restart makes a new one.",
                    path, pid, g_strerror(errno));
    } else if (fstat(file, &status) || !S_ISSOCK(status.st_mode)) {
        g_set_error(error, PAUSETRACE_ERROR, 0, "%s is no longer the diagnostics socket of process %d", path,
                    pid);
        close(file);
        return -1;
    }
    return file;
}

bool diagnostics_check_reach(pid_t pid, const char *socket_path, GError **error)
{
    int file = locate(pid, socket_path, error);

    return file >= 0 && !close(file);
}

static bool connect_to(int connection, pid_t pid, int64_t limit_ns, GError **error)
{
    g_autofree char *path = diagnostics_find_socket(pid);
    struct timeval limit = {.tv_sec = limit_ns / SECOND_NS};
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    struct ucred peer;
    socklen_t peer_size = sizeof peer;

    if (!path)
        return FAIL(error, "process %d has ended", pid);

    int file = locate(pid, path, error);
    if (file < 0)
        return false;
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

static bool fail_for_silence(pid_t pid, GError **error)
{
    return FAIL(error, "process %d does not answer on its diagnostics socket; it may be stopped or ending",
                pid);
}

int diagnostics_send(pid_t pid, uint8_t command_set, uint8_t command, const GByteArray *payload,
                     int64_t limit_ns, GError **error)
{
    struct header header = {MAGIC, (uint16_t)(sizeof header + payload->len), command_set, command, 0};
    g_autoptr(GByteArray) message = g_byte_array_new();
    int connection = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

    if (connection < 0) {
        g_set_error(error, PAUSETRACE_ERROR, 0, "cannot make a socket: %s", g_strerror(errno));
        return -1;
    }
    g_byte_array_append(message, (const guint8 *)&header, sizeof header);
    g_byte_array_append(message, payload->data, payload->len);
    if (connect_to(connection, pid, limit_ns, error) &&
        (send(connection, message->data, message->len, MSG_NOSIGNAL) == (ssize_t)message->len ||
         fail_for_silence(pid, error)))
        return connection;
    close(connection);
    return -1;
}

static bool receive_all(int connection, void *bytes, size_t size, int64_t deadline_ns)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = clock_await_readable(connection, deadline_ns)
                            ? recv(connection, (char *)bytes + done, size - done, MSG_DONTWAIT)
                            : 0;
        if (count <= 0)
            return false;
        done += (size_t)count;
    }
    return true;
}

bool diagnostics_receive(int connection, pid_t pid, int64_t limit_ns, struct diagnostics_reply *reply,
                         GError **error)
{
    int64_t deadline_ns = clock_now_ns() + limit_ns;
    struct header header;

    *reply = (struct diagnostics_reply){0};
    if (!receive_all(connection, &header, sizeof header, deadline_ns))
        return fail_for_silence(pid, error);
    if (memcmp(header.magic, MAGIC, sizeof MAGIC) != 0 || header.command_set != SERVER_COMMANDS ||
        header.size < sizeof header + sizeof(uint32_t) || header.size > sizeof header + sizeof reply->value)
        return FAIL(error, "the answer on the diagnostics socket of process %d is not a .NET runtime's", pid);
    reply->accepted = header.command == OK_COMMAND;
    return receive_all(connection, &reply->value, header.size - sizeof header, deadline_ns) ||
           fail_for_silence(pid, error);
}

void diagnostics_put_number(GByteArray *payload, uint32_t number)
{
    g_byte_array_append(payload, (const guint8 *)&number, sizeof number);
}

bool diagnostics_put_text(GByteArray *payload, const char *text)
{
    glong count = 0;
    g_autofree gunichar2 *units = g_utf8_to_utf16(text, -1, NULL, &count, NULL);

    if (!units || count > PATH_MAX)
        return false;
    diagnostics_put_number(payload, (uint32_t)count + 1);
    g_byte_array_append(payload, (const guint8 *)units, (guint)((gsize)(count + 1) * sizeof *units));
    return true;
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

bool diagnostics_attach(pid_t pid, const struct attach_request *request, uint32_t *result, GError **error)
{
    g_autoptr(GByteArray) payload = g_byte_array_new();
    guint options_size = (guint)strlen(request->options) + 1;
    struct diagnostics_reply reply;

    diagnostics_put_number(payload, GC_WAIT_MS);
    put_clsid(payload, request->clsid);
    if (!diagnostics_put_text(payload, request->library))
        return FAIL(error, "the runtime cannot take the path %s", request->library);
    diagnostics_put_number(payload, options_size);
    g_byte_array_append(payload, (const guint8 *)request->options, options_size);

    int connection =
        diagnostics_send(pid, PROFILER_COMMANDS, ATTACH_COMMAND, payload, ATTACH_LIMIT_NS, error);
    if (connection < 0)
        return false;

    bool answered = diagnostics_receive(connection, pid, ATTACH_LIMIT_NS, &reply, error);
    close(connection);
    *result = (uint32_t)reply.value;
    return answered;
}
