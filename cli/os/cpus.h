/* How many CPUs the machine has. */
#ifndef PAUSETRACE_CLI_OS_CPUS_H
#define PAUSETRACE_CLI_OS_CPUS_H

#include <stdint.h>

int64_t cpus_online(void);

/* As many as it could be given, for each of which LTTng makes buffers. A VM may have far more than it uses.
 */
int64_t cpus_possible(void);

#endif
