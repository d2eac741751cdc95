#include "profiler/clr/gc_config.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "tp/values.h"

#define HOST_PROPERTY_NOT_FOUND ((int32_t)0x800080A4)

/* The host has runtimeconfig.json's settings, unless it is linked into a single-file application. */
static int8_t ask_host(void)
{
    void *host = dlopen("libhostfxr.so", RTLD_LAZY | RTLD_NOLOAD);
    if (!host)
        return TP_UNKNOWN;
    int32_t (*get_property)(void *context, const char *name, const char **value) =
        dlsym(host, "hostfxr_get_runtime_property_value");
    const char *value = NULL;
    int32_t status = get_property ? get_property(NULL, "System.GC.Concurrent", &value) : -1;

    dlclose(host);
    if (status == 0)
        return strcmp(value, "true") == 0 ? 1 : 0;
    return status == HOST_PROPERTY_NOT_FOUND ? 1 : TP_UNKNOWN;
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
