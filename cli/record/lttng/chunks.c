#include "cli/record/lttng/chunks.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/capture.h"
#include "cli/os/clock.h"
#include "cli/os/tree.h"
#include "cli/record/lttng/channels.h"
#include "cli/record/lttng/packets.h"
#include "converters/base/list.h"

/* A smaller one is read again sooner than it is cut. */
#define LARGE_BYTES (1 << 20)

void chunks_add(GArray **chunks, char *path)
{
    *LIST_ADD(*chunks, struct chunk) =
        (struct chunk){path, clock_now_ns(), packets_have_events(path, PAUSES_CHANNEL)};
}

static bool is_listed(const GArray *chunks, const char *name)
{
    LIST_EACH(const struct chunk, chunk, chunks)
        if (g_str_has_suffix(chunk->path, name))
            return true;
    return false;
}

void chunks_add_rest(GArray **chunks, const char *output)
{
    g_autofree char *archives = g_build_filename(output, "archives", NULL);
    g_autoptr(GDir) entries = g_dir_open(archives, 0, NULL);

    /* A session that was never rotated has no archives. */
    if (!entries)
        chunks_add(chunks, g_strdup(output));
    for (const char *name; entries && (name = g_dir_read_name(entries));)
        if (!is_listed(*chunks, name))
            chunks_add(chunks, g_build_filename(archives, name, NULL));
}

void chunks_drop_before(GArray **chunks, int64_t time_ns)
{
    while (list_length(*chunks)) {
        struct chunk *oldest = LIST_AT(*chunks, struct chunk, 0);
        if (oldest->end_ns >= time_ns) {
            if (tree_bytes(oldest->path) > LARGE_BYTES)
                packets_drop_before(oldest->path, time_ns);
            return;
        }
        tree_remove(oldest->path);
        g_free(oldest->path);
        g_array_remove_index(*chunks, 0);
    }
    list_clear(chunks);
}

static bool copy_file(const char *from, const char *to)
{
    int source = open(from, O_RDONLY | O_CLOEXEC);
    int copy = source < 0 ? -1 : open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    ssize_t copied = copy < 0 ? -1 : 1;

    while (copied > 0)
        copied = sendfile(copy, source, NULL, INT32_MAX);
    if (source >= 0)
        close(source);
    return copy >= 0 && !close(copy) && copied == 0;
}

/* Copies a file or a folder, under its own name. */
static bool copy_into(const char *from, const char *folder)
{
    g_autofree char *own_name = g_path_get_basename(from);
    g_autofree char *to = g_build_filename(folder, own_name, NULL);
    g_autoptr(GDir) entries = g_dir_open(from, 0, NULL);
    bool copied = entries ? !mkdir(to, S_IRWXU) : copy_file(from, to);

    for (const char *name; copied && entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(from, name, NULL);
        copied = copy_into(path, to);
    }
    return copied;
}

bool chunks_copy(const GArray *chunks, int64_t since_ns, const char *folder, GError **error)
{
    LIST_EACH(const struct chunk, chunk, chunks)
        if (chunk->end_ns >= since_ns && !copy_into(chunk->path, folder))
            return FAIL(error, "cannot copy the trace: %s", g_strerror(errno));
    return true;
}

int64_t chunks_fit_since(const GArray *chunks, int64_t bytes)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new();

    LIST_EACH(const struct chunk, chunk, chunks)
        g_ptr_array_add(paths, chunk->path);
    g_ptr_array_add(paths, NULL);
    return packets_fit_since((const char *const *)paths->pdata, CAPTURE_RANGES_CHANNEL, bytes);
}
