/*
 * Notes the cgroup and the container of each process, beside kernel tracers that do not. It looks in /proc
 * about once a second, and so misses a process that lives for less.
 */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_CGROUPS_H
#define PAUSETRACE_CLI_RECORD_KERNEL_CGROUPS_H

#include "cli/record/kernel/tracer.h"

extern const struct tracer cgroups_companion;

#endif
