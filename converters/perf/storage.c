#include "converters/perf/storage.h"

#include "converters/base/error.h"
#include "converters/base/list.h"
#include "converters/perf/bounds.h"
#include "converters/perf/recognise.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define COPY_BYTES 65536

bool perf_storage_add_spool(struct perf_storage *storage, GError **error)
{
    g_autofree char *path = g_build_filename(g_get_tmp_dir(), "pausetrace-XXXXXX", NULL);

    int fd = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);
    if (fd < 0)
        return FAIL(error, "cannot make a temporary file in %s (set TMPDIR): %s", g_get_tmp_dir(),
                    g_strerror(errno));
    unlink(path);
    LIST_ADD(storage->parts, struct perf_part)->fd = fd;
    return true;
}

bool perf_storage_append(struct perf_storage *storage, const void *bytes, size_t size, GError **error)
{
    struct perf_part *spool = LIST_AT(storage->parts, struct perf_part, storage->parts->len - 1);

    for (size_t done = 0; done < size;) {
        ssize_t written = write(spool->fd, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return FAIL(error, "cannot write a temporary file in %s (set TMPDIR): %s", g_get_tmp_dir(),
                        g_strerror(errno));
        done += (size_t)MAX(written, 0);
    }
    spool->size += size;
    return true;
}

bool perf_storage_read(const struct perf_storage *storage, guint part, uint64_t offset, void *bytes,
                       size_t size, GError **error)
{
    int fd = LIST_AT(storage->parts, struct perf_part, part)->fd;

    for (size_t done = 0; done < size;) {
        ssize_t got = pread(fd, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (got == 0)
            return FAIL(error, "it shrank while it was being read");
        if (got < 0 && errno != EINTR)
            return FAIL(error, "%s", g_strerror(errno));
        done += (size_t)MAX(got, 0);
    }
    return true;
}

/* Stops early at input that is not perf's, which may be endless. The header's reader then refuses it. */
static bool spool_pipe(struct perf_storage *storage, int fd, GError **error)
{
    char buffer[COPY_BYTES];

    if (!perf_storage_add_spool(storage, error))
        return false;
    for (bool checked = false;;) {
        ssize_t got = read(fd, buffer, COPY_BYTES);
        if (got == 0)
            return true;
        /* Ctrl-C also ends the perf that writes to the pipe, and its last records are worth the wait. */
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return FAIL(error, "%s", g_strerror(errno));
        if (!perf_storage_append(storage, buffer, (size_t)got, error))
            return false;
        if (!checked && perf_storage_size(storage, 0) >= PERF_MAGIC_BYTES) {
            if (!perf_storage_read(storage, 0, 0, buffer, PERF_MAGIC_BYTES, error))
                return false;
            if (!perf_magic_recognise(buffer))
                return true;
            checked = true;
        }
    }
}

static bool add_file(struct perf_storage *storage, const char *path, GError **error)
{
    struct stat status;

    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return FAIL(error, "%s", g_strerror(errno));
    struct perf_part *part = LIST_ADD(storage->parts, struct perf_part);
    part->fd = fd;
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode))
        return FAIL(error, "%s is not a regular file", path);
    part->size = (uint64_t)status.st_size;
    return true;
}

static bool spool_named_pipe(struct perf_storage *storage, const char *path, GError **error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return FAIL(error, "%s", g_strerror(errno));
    bool spooled = spool_pipe(storage, fd, error);
    close(fd);
    return spooled;
}

bool perf_storage_init(struct perf_storage *storage, const char *path, GError **error)
{
    struct stat status;

    *storage = (struct perf_storage){0};
    if (strcmp(path, "-") == 0)
        return isatty(STDIN_FILENO) ? FAIL(error, "it is a terminal; pipe `perf record -o -` into it")
                                    : spool_pipe(storage, STDIN_FILENO, error);
    if (stat(path, &status) != 0)
        return FAIL(error, "%s", g_strerror(errno));
    if (S_ISFIFO(status.st_mode))
        return spool_named_pipe(storage, path, error);

    bool directory = S_ISDIR(status.st_mode);
    storage->main_path = directory ? g_build_filename(path, "data", NULL) : g_strdup(path);
    if (directory && access(storage->main_path, F_OK) != 0 && errno == ENOENT)
        return FAIL(error, "it is a folder, and not one that `perf record --threads` made");
    return add_file(storage, storage->main_path, error);
}

static gint compare_numbers(gconstpointer a, gconstpointer b)
{
    return COMPARE(*(const guint64 *)a, *(const guint64 *)b);
}

bool perf_storage_add_threads(struct perf_storage *storage, bool *complete, GError **error)
{
    *complete = false;
    if (!storage->main_path)
        return true;
    g_autofree char *folder = g_path_get_dirname(storage->main_path);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, error);
    if (!listing)
        return false;

    g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(guint64));
    guint64 number;
    for (const char *name; (name = g_dir_read_name(listing));)
        if (g_str_has_prefix(name, "data.") &&
            g_ascii_string_to_unsigned(name + strlen("data."), 10, 0, PERF_MAX_CPUS, &number, NULL))
            g_array_append_val(numbers, number);
    g_array_sort(numbers, compare_numbers);

    LIST_EACH(guint64, each, numbers) {
        g_autofree char *path = g_strdup_printf("%s/data.%" G_GUINT64_FORMAT, folder, *each);
        if (!add_file(storage, path, error)) {
            g_prefix_error(error, "%s: ", path);
            return false;
        }
        *complete = *each + 1 == numbers->len;
    }
    return true;
}

void perf_storage_finish(struct perf_storage *storage)
{
    LIST_EACH(struct perf_part, part, storage->parts)
        close(part->fd);
    list_clear(&storage->parts);
    g_clear_pointer(&storage->main_path, g_free);
}
