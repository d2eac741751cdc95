/* How many CPUs the machine has. */
#ifndef PAUSETRACE_CLI_OS_CPUS_H
#define PAUSETRACE_CLI_OS_CPUS_H

#include <stdint.h>

int64_t cpus_online(void);

/* As many as it could be given, which in a VM may be far more. LTTng makes buffers for each. */
int64_t cpus_possible(void);

#endif
