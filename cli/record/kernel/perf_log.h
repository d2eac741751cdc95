/* What perf's messages say. It prints warnings that do no harm before an error, and its usage after one. */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_PERF_LOG_H
#define PAUSETRACE_CLI_RECORD_KERNEL_PERF_LOG_H

#include <stdbool.h>

/* The line that says why it failed, for g_free(); or NULL if none does. */
char *perf_log_cause(const char *log);

/* Whether it was built without libtraceevent, as are some of Ubuntu's and Amazon Linux's. */
bool perf_log_lacks_tracepoints(const char *log);

#endif
