#include "cli/installation.h"

#include "converters/base/error.h"
#include "tp/launch.h"

static char *find_in_libdir(const char *relative, GError **error)
{
    g_autofree char *self = g_file_read_link("/proc/self/exe", error);
    if (!self)
        return NULL;

    g_autofree char *bindir = g_path_get_dirname(self);
    g_autofree char *from_bindir = g_build_filename(LIBDIR_FROM_BINDIR, relative, NULL);
    g_autofree char *path = g_canonicalize_filename(from_bindir, bindir);
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return g_steal_pointer(&path);
    g_set_error(error, PAUSETRACE_ERROR, 0, "%s is missing; build or install pausetrace again", path);
    return NULL;
}

char *installation_plugin_path(GError **error)
{
    return find_in_libdir("babeltrace2/plugins/babeltrace-plugin-pausetrace.so", error);
}

char *installation_profiler_path(GError **error)
{
    return find_in_libdir("pausetrace/" PROFILER_LIBRARY, error);
}
