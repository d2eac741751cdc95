/* Numbers as people read them. Each function gives "unknown" for UNKNOWN. */
#ifndef PAUSETRACE_OUTPUT_UNITS_H
#define PAUSETRACE_OUTPUT_UNITS_H

#include <stdint.h>

/* Returned by value, so that `units_time(ns).text` can be an argument with nothing to free. */
struct figure {
    char text[64];
};

/* Three digits and a unit: "126 ms", "1.26 s". */
struct figure units_time(int64_t ns);

/* With no unit, in the one and to the precision that `whole_ns` is given in: the "63" of "126 ms". */
struct figure units_time_within(int64_t ns, int64_t whole_ns);

struct figure units_bytes(int64_t bytes);

/* "2,288" */
struct figure units_count(int64_t count);

/* "1 pause", "2,288 pauses" */
struct figure units_plural(int64_t count, const char *noun);

/* "37%". Never "0%" for some, nor "100%" for less than all. */
struct figure units_share(int64_t part, int64_t whole);

/* "50.0 ms every 100 ms (0.5 CPU)". Both must be positive. */
struct figure units_quota(int64_t quota_us, int64_t period_us);

/* "2025-03-01 14:02:11.123 UTC", or seconds since boot if the offset is UNKNOWN. */
struct figure units_moment(int64_t monotonic_ns, int64_t epoch_offset_ns);

#endif
