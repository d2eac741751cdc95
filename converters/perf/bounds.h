/* What the reader refuses to go beyond. docs/inputs.md states these. */
#ifndef PAUSETRACE_PERF_BOUNDS_H
#define PAUSETRACE_PERF_BOUNDS_H

#include <stdint.h>

#define PERF_MIB (UINT64_C(1) << 20)

#define PERF_MAX_ATTR_BYTES 4096
#define PERF_MAX_ATTRS 16384
#define PERF_MAX_IDS (UINT32_C(1) << 22)
#define PERF_MAX_CPUS 8192
#define PERF_MAX_SECTION_BYTES (64 * PERF_MIB)
#define PERF_MAX_FORMAT_BYTES 65536
#define PERF_MAX_FIELDS 256

/* Leaves room to add a clock's offset in a signed 64-bit number. */
#define PERF_MAX_TIME_NS (UINT64_C(1) << 62)

/* Compressed records may grow to this many times their size, plus the allowance. */
#define PERF_MAX_INFLATION 1000
#define PERF_INFLATION_ALLOWANCE_BYTES (16 * PERF_MIB)

/* Records held at once to put them in time order. A real file needs under 200 KiB for each CPU. */
#define PERF_MAX_SORT_BYTES (1024 * PERF_MIB)

#endif
