#include "converters/nettrace/storage.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define ZIP_MAGIC "PK\3\4"
#define ZIP_BUFFER_BYTES 65536

/* Every zip archive in a folder of inputs is looked into, so the search is short. */
#define MAX_ZIP_ENTRIES 256

struct nettrace_storage {
    FILE *file;
    struct archive *archive; /* NULL for a plain file. */
    nettrace_read *read;     /* NULL unless it is a stream. */
    void *context;
    char *entry;
    char *failure;
    uint64_t position;
    uint64_t limit_bytes;
    uint64_t size;
};

void nettrace_storage_close(struct nettrace_storage *storage)
{
    if (!storage)
        return;
    archive_read_free(storage->archive);
    if (storage->file)
        fclose(storage->file);
    g_free(storage->entry);
    g_free(storage->failure);
    g_free(storage);
}

static size_t inflate_some(struct nettrace_storage *storage, uint8_t *bytes, size_t size)
{
    size_t done = 0;
    la_ssize_t count = 0;

    while (done < size && (count = archive_read_data(storage->archive, bytes + done, size - done)) > 0)
        done += (size_t)count;
    if (count < 0) {
        const char *why = archive_error_string(storage->archive);
        storage->failure = g_strchomp(g_utf8_make_valid(why ? why : "the zip archive is damaged", -1));
    }
    return done;
}

static size_t await_some(struct nettrace_storage *storage, uint8_t *bytes, size_t size)
{
    size_t done = 0;

    for (size_t count; done < size && (count = storage->read(storage->context, bytes + done, size - done));)
        done += count;
    return done;
}

size_t nettrace_storage_read(struct nettrace_storage *storage, void *bytes, size_t size)
{
    size = (size_t)MIN(size, storage->limit_bytes - storage->position);
    if (storage->failure || !size)
        return 0;

    size_t done = storage->read      ? await_some(storage, bytes, size)
                  : storage->archive ? inflate_some(storage, bytes, size)
                                     : fread(bytes, 1, size, storage->file);
    if (!storage->read && !storage->archive && ferror(storage->file))
        storage->failure = g_strdup(g_strerror(errno));
    storage->position += done;
    return done;
}

static struct archive_entry *find_entry(struct archive *archive)
{
    struct archive_entry *entry;
    char magic[NETTRACE_MAGIC_BYTES];

    for (int i = 0; i < MAX_ZIP_ENTRIES; i++) {
        int status = archive_read_next_header(archive, &entry);
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            break;
        if (archive_read_data(archive, magic, sizeof magic) == sizeof magic &&
            memcmp(magic, NETTRACE_MAGIC, sizeof magic) == 0)
            return entry;
    }
    return NULL;
}

static bool open_zip(struct nettrace_storage *storage)
{
    int fd = fileno(storage->file);

    storage->archive = archive_read_new();
    if (!storage->archive || archive_read_support_format_zip(storage->archive) != ARCHIVE_OK ||
        archive_read_open_fd(storage->archive, fd, ZIP_BUFFER_BYTES) != ARCHIVE_OK)
        return false;

    struct archive_entry *entry = find_entry(storage->archive);
    if (!entry)
        return false;

    const char *name = archive_entry_pathname(entry);
    storage->entry = g_utf8_make_valid(name ? name : "the first", -1);
    storage->size = (uint64_t)MAX(archive_entry_size(entry), 0);
    return true;
}

static bool open_file(struct nettrace_storage *storage, const char *path, GError **error)
{
    struct stat status;
    char magic[NETTRACE_MAGIC_BYTES] = {0};

    /* Opening a pipe would wait for its writer, or leave that with no reader. */
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return FAIL(error, "%s is not a file; a nettrace is read twice, so save it first", path);
    storage->file = fopen(path, "rbe");
    if (!storage->file || fstat(fileno(storage->file), &status) != 0 ||
        pread(fileno(storage->file), magic, sizeof magic, 0) < 0)
        return FAIL(error, "cannot read %s: %s", path, g_strerror(errno));
    storage->size = (uint64_t)status.st_size;

    if (memcmp(magic, ZIP_MAGIC, strlen(ZIP_MAGIC)) == 0)
        return open_zip(storage) ||
               FAIL(error, "%s is a zip archive with no readable nettrace file in it", path);
    return (memcmp(magic, NETTRACE_MAGIC, sizeof magic) == 0 &&
            fseek(storage->file, sizeof magic, SEEK_SET) == 0) ||
           FAIL(error, "%s is not a nettrace file", path);
}

struct nettrace_storage *nettrace_storage_open(const char *path, uint64_t limit_bytes, GError **error)
{
    struct nettrace_storage *storage = g_new0(struct nettrace_storage, 1);

    storage->position = NETTRACE_MAGIC_BYTES;
    storage->limit_bytes = MAX(limit_bytes, storage->position);
    if (!open_file(storage, path, error))
        g_clear_pointer(&storage, nettrace_storage_close);
    return storage;
}

struct nettrace_storage *nettrace_storage_open_stream(const char *name, nettrace_read *read, void *context,
                                                      GError **error)
{
    struct nettrace_storage *storage = g_new(struct nettrace_storage, 1);
    char magic[NETTRACE_MAGIC_BYTES] = {0};

    *storage = (struct nettrace_storage){.read = read, .context = context, .limit_bytes = UINT64_MAX};
    nettrace_storage_read(storage, magic, sizeof magic);
    if (memcmp(magic, NETTRACE_MAGIC, sizeof magic) == 0)
        return storage;
    g_set_error(error, PAUSETRACE_ERROR, 0, "%s does not begin as a nettrace does", name);
    nettrace_storage_close(storage);
    return NULL;
}

bool nettrace_recognise(const char *path)
{
    struct nettrace_storage *storage = nettrace_storage_open(path, 0, NULL);
    bool opened = storage;

    nettrace_storage_close(storage);
    return opened;
}

const char *nettrace_storage_failure(const struct nettrace_storage *storage)
{
    return storage->failure;
}

uint64_t nettrace_storage_position(const struct nettrace_storage *storage)
{
    return storage->position;
}

uint64_t nettrace_storage_size(const struct nettrace_storage *storage)
{
    return storage->size;
}

const char *nettrace_storage_name_among_several(struct nettrace_storage *storage)
{
    return storage->archive && !storage->failure && find_entry(storage->archive) ? storage->entry : NULL;
}
