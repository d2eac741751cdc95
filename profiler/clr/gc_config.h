/* What the application's configuration asks of the GC. The profiling interface does not tell. */
#ifndef PAUSETRACE_PROFILER_CLR_GC_CONFIG_H
#define PAUSETRACE_PROFILER_CLR_GC_CONFIG_H

#include <stdint.h>

/* Whether it asks for background GC: 1, 0 or TP_UNKNOWN. The runtime must have started. */
int8_t gc_config_background(void);

#endif
