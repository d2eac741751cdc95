/* The GC settings that the application was given, which the profiling interface does not tell. */
#ifndef PAUSETRACE_PROFILER_CLR_GC_SETTINGS_H
#define PAUSETRACE_PROFILER_CLR_GC_SETTINGS_H

#include <stddef.h>
#include <stdint.h>

/*
 * Writes NAME=VALUE for each, with spaces between them, and each as the user wrote it:
 * DOTNET_GCgen0size=10000 or System.GC.ConserveMemory=5. With none it is "default", or empty if
 * runtimeconfig.json is out of reach. The runtime must have started.
 */
void gc_settings_describe(char *text, size_t size);

/* Whether they ask for background GC: 1, 0 or TP_UNKNOWN. The runtime must have started. */
int8_t gc_settings_background(void);

#endif
