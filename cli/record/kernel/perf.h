/* A system-wide `perf record` of the scheduler. It ends with the recorder, even one that is killed. */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_PERF_H
#define PAUSETRACE_CLI_RECORD_KERNEL_PERF_H

#include "cli/record/kernel/tracer.h"

extern const struct tracer perf_tracer;

#endif
