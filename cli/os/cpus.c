#include "cli/os/cpus.h"

#include <glib.h>
#include <unistd.h>

int64_t cpus_online(void)
{
    return MAX(sysconf(_SC_NPROCESSORS_ONLN), 1);
}

int64_t cpus_possible(void)
{
    g_autofree char *list = NULL;
    int64_t count = MAX(sysconf(_SC_NPROCESSORS_CONF), 1);

    /* The list is in order, such as "0-3,8-11". */
    if (g_file_get_contents("/sys/devices/system/cpu/possible", &list, NULL, NULL)) {
        g_auto(GStrv) numbers = g_strsplit_set(list, ",-", -1);
        for (char **number = numbers; *number; number++)
            count = MAX(count, g_ascii_strtoll(*number, NULL, 10) + 1);
    }
    return count;
}
