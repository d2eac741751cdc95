/* LTTng's kernel tracer. It is a channel of the recording's session, which does most of the work. */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_LTTNG_MODULES_H
#define PAUSETRACE_CLI_RECORD_KERNEL_LTTNG_MODULES_H

#include "cli/record/kernel/tracer.h"

extern const struct tracer lttng_modules_tracer;

#endif
