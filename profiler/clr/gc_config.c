#include "profiler/clr/gc_config.h"

#include <stdlib.h>
#include <string.h>

#include "profiler/clr/host.h"
#include "tp/values.h"

/* Either of the two settings can turn it on, and it is off only if one says so and neither objects. */
int8_t gc_config_background(void)
{
    const char *variable = getenv("DOTNET_gcConcurrent");
    const char *property;

    if (!variable)
        variable = getenv("COMPlus_gcConcurrent");
    bool has_variable = variable && *variable;

    if (has_variable && strtoul(variable, NULL, 16) != 0)
        return 1;
    if (!host_property("System.GC.Concurrent", &property))
        return TP_UNKNOWN;
    return (property ? strcmp(property, "true") == 0 : !has_variable) ? 1 : 0;
}
