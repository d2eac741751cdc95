#include "cli/read/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "cli/os/scratch.h"

#define BLOCK_BYTES (128 << 10)

/* Traces shrink to a tenth or so. An archive may unpack to this much, and so many times its own size. */
#define FREE_BYTES (INT64_C(256) << 20)
#define MOST_GROWTH 200

/* Each entry counts for at least this, which bounds their number too. */
#define ENTRY_BYTES 4096

struct unpacking {
    const char *path;
    struct archive *archive;
    char *folder;
    int64_t limit_bytes;
    int64_t bytes;
    bool damaged;
};

static struct archive *open_archive(const char *path)
{
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return NULL;
    struct archive *archive = archive_read_new();

    archive_read_support_format_zip(archive);
    archive_read_support_format_tar(archive);
    archive_read_support_filter_gzip(archive);
    archive_read_support_filter_zstd(archive);
    archive_read_support_filter_xz(archive);
    archive_read_support_filter_bzip2(archive);
    if (archive_read_open_filename(archive, path, BLOCK_BYTES) == ARCHIVE_OK)
        return archive;
    archive_read_free(archive);
    return NULL;
}

/* A name in an encoding that is not the locale's comes with a warning, and is still of use. */
static struct archive_entry *next_entry(struct archive *archive, bool *damaged)
{
    struct archive_entry *entry;
    int status = archive_read_next_header(archive, &entry);

    *damaged = status < ARCHIVE_WARN || status == ARCHIVE_RETRY;
    return status == ARCHIVE_OK || status == ARCHIVE_WARN ? entry : NULL;
}

bool archive_is(const char *path)
{
    struct archive *archive = open_archive(path);
    bool damaged;
    bool is = archive && next_entry(archive, &damaged);

    archive_read_free(archive);
    return is;
}

bool archive_has(const char *path, const char *name)
{
    struct archive *archive = open_archive(path);
    bool found = false;
    bool damaged;

    for (struct archive_entry *entry; archive && !found && (entry = next_entry(archive, &damaged));) {
        g_autofree char *base =
            g_path_get_basename(archive_entry_pathname(entry) ? archive_entry_pathname(entry) : "");
        found = g_str_equal(base, name);
    }
    archive_read_free(archive);
    return found;
}

static bool has_room(const struct unpacking *unpacking, int64_t bytes, GError **error)
{
    return bytes <= unpacking->limit_bytes - unpacking->bytes ||
           FAIL(error,
                "%s unpacks to over %" G_GINT64_FORMAT
                " MiB, which is the limit for an archive of its size with "
                "the space that is free in %s; if you trust it, unpack it yourself",
                unpacking->path, unpacking->limit_bytes >> 20, g_get_tmp_dir());
}

static bool copy_data(struct unpacking *unpacking, int fd, GError **error)
{
    static char block[BLOCK_BYTES];
    ssize_t size;

    while ((size = archive_read_data(unpacking->archive, block, sizeof block)) > 0) {
        if (!has_room(unpacking, size, error))
            return false;
        unpacking->bytes += size;
        errno = ENOSPC;
        if (write(fd, block, (size_t)size) != size)
            return FAIL(error, "cannot unpack %s into %s: %s", unpacking->path, g_get_tmp_dir(),
                        g_strerror(errno));
    }
    unpacking->damaged = size < 0;
    return true;
}

/* Only plain files are made, so no link can lead out of the folder. */
static bool unpack_entry(struct unpacking *unpacking, struct archive_entry *entry, GError **error)
{
    const char *name = archive_entry_pathname(entry);

    if (!has_room(unpacking, MAX(archive_entry_size(entry), ENTRY_BYTES), error))
        return false;
    unpacking->bytes += ENTRY_BYTES;
    if (archive_entry_filetype(entry) != AE_IFREG || archive_entry_hardlink(entry))
        return true;
    if (!name)
        return FAIL(error, "%s has a file whose name cannot be read in this locale; try LANG=C.UTF-8",
                    unpacking->path);
    if (archive_entry_is_encrypted(entry))
        return FAIL(error, "%s has a password; unpack it yourself, and give the folder", unpacking->path);

    g_auto(GStrv) steps = g_strsplit(name, "/", -1);
    if (g_strv_contains((const char *const *)steps, ".."))
        return FAIL(error, "%s has a file that would lie outside its folder: %s", unpacking->path, name);

    g_autofree char *file = g_build_filename(unpacking->folder, name, NULL);
    g_autofree char *parent = g_path_get_dirname(file);
    int fd = g_mkdir_with_parents(parent, 0700) == 0
                 ? open(file, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600)
                 : -1;
    if (fd < 0)
        return FAIL(error, "cannot unpack %s from %s: %s", name, unpacking->path, g_strerror(errno));

    bool ok = copy_data(unpacking, fd, error);
    close(fd);
    return ok;
}

static int64_t limit_for(const char *path, const char *folder)
{
    struct stat status = {0};
    struct statvfs disk;

    stat(path, &status);
    int64_t bytes = FREE_BYTES + MIN(status.st_size, INT64_MAX / 2 / MOST_GROWTH) * MOST_GROWTH;
    return statvfs(folder, &disk) == 0 ? MIN(bytes, (int64_t)(disk.f_bavail / 10 * 9 * disk.f_frsize))
                                       : bytes;
}

char *archive_unpack(const char *path, struct report *warnings, GError **error)
{
    g_autofree char *scratch = scratch_create(error);
    if (!scratch)
        return NULL;

    /* Messages about a file inside it then show which archive that came from. */
    g_autofree char *name = g_path_get_basename(path);
    struct unpacking unpacking = {
        path, open_archive(path), g_build_filename(scratch, name, NULL), limit_for(path, scratch), 0, false};
    bool ok = (unpacking.archive && mkdir(unpacking.folder, 0700) == 0) ||
              FAIL(error, "cannot unpack %s: %s", path, g_strerror(errno));

    for (struct archive_entry *entry;
         ok && !unpacking.damaged && (entry = next_entry(unpacking.archive, &unpacking.damaged));)
        ok = unpack_entry(&unpacking, entry, error);
    if (ok && unpacking.damaged)
        report_warn(warnings, "%s is cut short or damaged, so only its first part was read", path);
    archive_read_free(unpacking.archive);
    if (!ok)
        g_clear_pointer(&unpacking.folder, g_free);
    return unpacking.folder;
}
