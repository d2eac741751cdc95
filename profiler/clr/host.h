/* Asks the runtime's host what runtimeconfig.json says. The runtime must have started. */
#ifndef PAUSETRACE_PROFILER_CLR_HOST_H
#define PAUSETRACE_PROFILER_CLR_HOST_H

#include <stdbool.h>

/*
 * Sets `value`, which the host keeps, or NULL if the property is not set. False if the host cannot be asked,
 * as when it is linked into a single-file application.
 */
bool host_property(const char *name, const char **value);

#endif
