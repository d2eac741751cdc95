#include "converters/output/words/gc_settings.h"

#include <string.h>

char *gc_settings_find(const struct report_process *process, const char *variable, const char *property,
                       int64_t *value)
{
    g_auto(GStrv) settings = g_strsplit(process->gc_settings ? process->gc_settings : "", " ", -1);

    /* The environment comes first in the list, as it does for the runtime. */
    for (char **setting = settings; *setting; setting++) {
        g_autofree char *name = g_strndup(*setting, strcspn(*setting, "="));
        const char *number = *setting + strlen(name);
        bool from_environment = g_str_has_prefix(name, "DOTNET_") || g_str_has_prefix(name, "COMPlus_");
        bool matches = from_environment ? g_str_equal(strchr(name, '_') + 1, variable)
                       : g_str_has_prefix(name, "System.GC.")
                           ? g_str_equal(name + strlen("System.GC."), property)
                           : g_str_equal(name, variable);
        if (!matches || !*number)
            continue;
        if (value)
            *value =
                (int64_t)MIN(g_ascii_strtoull(number + 1, NULL, from_environment ? 16 : 0), INT64_MAX / 128);
        return g_strdup(*setting);
    }
    return NULL;
}

int64_t gc_settings_heap_limit(const struct report_process *process)
{
    int64_t bytes = UNKNOWN;

    g_free(gc_settings_find(process, "GCHeapHardLimit", "HeapHardLimit", &bytes));
    return bytes > 0 ? bytes : UNKNOWN;
}

bool gc_settings_is_server(const struct report_process *process)
{
    return !g_strcmp0(process->gc_mode, "server");
}

/* The runtime ignores NoAffinitize where the heap has a limit, and then ties no thread to a CPU. */
bool gc_settings_may_affinitize(const struct report_process *process)
{
    const char *settings = process->gc_settings ? process->gc_settings : "";

    return gc_settings_is_server(process) && !strstr(settings, "HeapHardLimit") &&
           !strstr(settings, "NoAffinitize=1") && !strstr(settings, "NoAffinitize=true");
}
