#include "profiler/clr/gc_config.h"

#include <stdlib.h>
#include <string.h>

#include "profiler/clr/host.h"
#include "tp/values.h"

static int8_t ask_host(void)
{
    const char *value;

    if (!host_property("System.GC.Concurrent", &value))
        return TP_UNKNOWN;
    return !value || strcmp(value, "true") == 0 ? 1 : 0;
}

int8_t gc_config_background(void)
{
    const char *value = getenv("DOTNET_gcConcurrent");

    if (!value)
        value = getenv("COMPlus_gcConcurrent");
    if (!value || !*value)
        return ask_host();
    return strtoul(value, NULL, 16) != 0 ? 1 : 0;
}
