/* Reads the clock's offset from LTTng's metadata, so that perf's events can be given the very same one. */
#ifndef PAUSETRACE_PLUGIN_PERF_LTTNG_CLOCK_H
#define PAUSETRACE_PLUGIN_PERF_LTTNG_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

/* Of the first trace below the folder that states one. User-space traces come before the kernel's. */
bool lttng_clock_find_offset(const char *folder, int64_t *offset_ns);

#endif
