/* Units of time. The profiler, which shares no code with the rest, has its own. */
#ifndef PAUSETRACE_BASE_DURATION_H
#define PAUSETRACE_BASE_DURATION_H

#include <stdint.h>

#define MICROSECOND_NS INT64_C(1000)
#define MILLISECOND_NS INT64_C(1000000)
#define SECOND_NS INT64_C(1000000000)

#endif
