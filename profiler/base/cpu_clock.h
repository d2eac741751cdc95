/* Finds out what this kernel leaves out of a thread's CPU time. */
#ifndef PAUSETRACE_PROFILER_BASE_CPU_CLOCK_H
#define PAUSETRACE_PROFILER_BASE_CPU_CLOCK_H

#include <stdint.h>

/* The bits of enum tp_clock_omission, or TP_UNKNOWN. Not for a GC callback. */
int8_t cpu_clock_omissions(void);

/* The same, by the text of /proc/stat. */
int8_t cpu_clock_omissions_in(const char *stat);

#endif
