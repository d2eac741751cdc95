#include "cli/record/lttng/packets.h"

#include <fcntl.h>
#include <glib.h>
#include <stdio.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "cli/record/lttng/packet_header.h"
#include "converters/base/list.h"

static bool read_header(int fd, off_t offset, struct packet_header *header)
{
    return pread(fd, header, sizeof *header, offset) == sizeof *header && header->magic == CTF_MAGIC &&
           header->packet_bits / 8 >= sizeof *header && header->packet_bits <= INT64_MAX / 2;
}

static void find_files(const char *folder, const char *prefix, GPtrArray *paths)
{
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);

    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        if (g_file_test(path, G_FILE_TEST_IS_DIR))
            find_files(path, prefix, paths);
        else if (g_str_has_prefix(name, prefix))
            g_ptr_array_add(paths, g_steal_pointer(&path));
    }
}

static bool stream_has_events(const char *path)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    struct packet_header header;
    bool found = false;

    if (fd < 0)
        return false;
    for (off_t at = 0; !found && read_header(fd, at, &header); at += (off_t)(header.packet_bits / 8))
        found = header.content_bits / 8 > sizeof header;
    close(fd);
    return found;
}

bool packets_have_events(const char *folder, const char *channel)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);

    find_files(folder, channel, paths);
    for (guint i = 0; i < paths->len; i++)
        if (stream_has_events(paths->pdata[i]))
            return true;
    return false;
}

/* A reader can do without the index, but not with one of other packets. */
static void remove_index(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *name = g_path_get_basename(path);
    g_autofree char *index = g_strdup_printf("%s/index/%s.idx", folder, name);

    unlink(index);
}

/* If the copy fails, the file stays whole. */
static void keep_from(const char *path, int fd, off_t offset)
{
    g_autofree char *tail_path = g_strconcat(path, ".tail", NULL);
    int tail = open(tail_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    ssize_t copied;

    if (tail < 0)
        return;
    do
        copied = sendfile(tail, fd, &offset, INT32_MAX);
    while (copied > 0);
    if (close(tail) || copied < 0 || rename(tail_path, path))
        unlink(tail_path);
    else
        remove_index(path);
}

static void drop_from_stream(const char *path, int64_t time_ns)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    struct packet_header header;
    off_t first_kept = 0;

    if (fd < 0)
        return;
    for (off_t at = 0; read_header(fd, at, &header); at += (off_t)(header.packet_bits / 8)) {
        first_kept = at;
        if (header.end_ns >= time_ns)
            break;
    }
    if (first_kept)
        keep_from(path, fd, first_kept);
    close(fd);
}

void packets_drop_before(const char *folder, int64_t time_ns)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);

    find_files(folder, "", paths);
    for (guint i = 0; i < paths->len; i++)
        drop_from_stream(paths->pdata[i], time_ns);
}

int64_t packets_whole_since(const char *folder)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    int64_t since_ns = 0;

    find_files(folder, "", paths);
    for (guint i = 0; i < paths->len; i++) {
        int fd = open(paths->pdata[i], O_RDONLY | O_CLOEXEC);
        struct packet_header first;
        if (fd < 0)
            continue;
        if (read_header(fd, 0, &first) && first.sequence > 0)
            since_ns = MAX(since_ns, first.begin_ns);
        close(fd);
    }
    return since_ns;
}

struct packet {
    int64_t end_ns;
    int64_t bytes;
};

static void list_packets(const char *path, GArray **packets)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    struct packet_header header;

    if (fd < 0)
        return;
    for (off_t at = 0; read_header(fd, at, &header); at += (off_t)(header.packet_bits / 8))
        *LIST_ADD(*packets, struct packet) =
            (struct packet){header.end_ns, (int64_t)(header.content_bits / 8)};
    close(fd);
}

static int compare_newest_first(const void *left, const void *right)
{
    return COMPARE(((const struct packet *)right)->end_ns, ((const struct packet *)left)->end_ns);
}

int64_t packets_fit_since(const char *const *folders, const char *but_channel, int64_t bytes)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GArray) packets = NULL;

    for (; *folders; folders++)
        find_files(*folders, "", paths);
    for (guint i = 0; i < paths->len; i++) {
        g_autofree char *name = g_path_get_basename(paths->pdata[i]);
        if (!g_str_has_prefix(name, but_channel))
            list_packets(paths->pdata[i], &packets);
    }
    list_sort(packets, compare_newest_first);
    LIST_EACH(const struct packet, packet, packets) {
        bytes -= packet->bytes;
        if (bytes < 0)
            return packet->end_ns + 1;
    }
    return 0;
}
