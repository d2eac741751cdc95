#include "cli/record/target/profiler_file.h"

#include <inttypes.h>
#include <string.h>

#include "cli/os/proc.h"
#include "cli/record/target/environment.h"
#include "tp/launch.h"

/* This also reaches a file that an upgrade has replaced since. */
static char *find_mapped(pid_t pid, const char *path)
{
    g_autofree char *maps = proc_read(pid, "maps");
    const char *line = !maps                ? NULL
                       : strstr(maps, path) ? strstr(maps, path)
                                            : strstr(maps, "/" PROFILER_LIBRARY);
    char *dash;

    if (!line)
        return NULL;
    while (line > maps && line[-1] != '\n')
        line--;

    uint64_t start = g_ascii_strtoull(line, &dash, 16);
    return g_strdup_printf("/proc/%d/map_files/%" PRIx64 "-%" PRIx64, pid, start,
                           g_ascii_strtoull(dash + 1, NULL, 16));
}

char *profiler_file_find(const struct settings *settings)
{
    g_autofree char *path = environment_profiler_path(settings, NULL);

    if (!path || settings->command)
        return g_steal_pointer(&path);

    char *mapped = find_mapped((pid_t)settings->pid, path);
    return mapped ? mapped : g_strdup_printf("/proc/%d/root%s", (pid_t)settings->pid, path);
}
