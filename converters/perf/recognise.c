#include "converters/perf/recognise.h"

#include <fcntl.h>
#include <glib.h>
#include <string.h>
#include <unistd.h>

#define OLD_SUFFIX ".old"

bool perf_magic_recognise(const char magic[PERF_MAGIC_BYTES])
{
    return memcmp(magic, PERF_MAGIC_LITTLE_ENDIAN, PERF_MAGIC_BYTES) == 0 ||
           memcmp(magic, PERF_MAGIC_BIG_ENDIAN, PERF_MAGIC_BYTES) == 0;
}

static bool has_magic(const char *path)
{
    char magic[PERF_MAGIC_BYTES];

    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return false;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    bool found = read(fd, magic, sizeof magic) == sizeof magic && perf_magic_recognise(magic);
    close(fd);
    return found;
}

bool perf_file_recognise(const char *path)
{
    if (!g_file_test(path, G_FILE_TEST_IS_DIR))
        return has_magic(path);
    g_autofree char *header = g_build_filename(path, "data", NULL);
    g_autofree char *first_thread = g_build_filename(path, "data.0", NULL);
    return has_magic(header) && g_file_test(first_thread, G_FILE_TEST_IS_REGULAR);
}

bool perf_file_is_superseded(const char *path)
{
    g_autofree char *name = g_canonicalize_filename(path, NULL);

    if (g_str_has_suffix(name, OLD_SUFFIX "/data"))
        *strrchr(name, '/') = '\0';
    if (!g_str_has_suffix(name, OLD_SUFFIX))
        return false;
    name[strlen(name) - strlen(OLD_SUFFIX)] = '\0';
    return perf_file_recognise(name);
}
