/* Our own BPF programs, which trace the scheduler only while a traced process is in a pause. */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_BPF_BPF_H
#define PAUSETRACE_CLI_RECORD_KERNEL_BPF_BPF_H

#include "cli/record/kernel/tracer.h"

extern const struct tracer bpf_tracer;

#endif
