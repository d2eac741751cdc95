#include "profiler/clr/host.h"

#include <dlfcn.h>
#include <stddef.h>
#include <stdint.h>

#define HOST_PROPERTY_NOT_FOUND ((int32_t)0x800080A4)

bool host_property(const char *name, const char **value)
{
    void *host = dlopen("libhostfxr.so", RTLD_LAZY | RTLD_NOLOAD);

    *value = NULL;
    if (!host)
        return false;
    int32_t (*get_property)(void *context, const char *name, const char **value) =
        dlsym(host, "hostfxr_get_runtime_property_value");
    int32_t status = get_property ? get_property(NULL, name, value) : -1;

    dlclose(host);
    return status == 0 || status == HOST_PROPERTY_NOT_FOUND;
}
