/* Writes where addresses went. */
#ifndef PAUSETRACE_OUTPUT_JOURNEYS_H
#define PAUSETRACE_OUTPUT_JOURNEYS_H

#include "converters/analysis/runtime/relocation.h"

enum journey_format {
    JOURNEYS_TEXT,
    JOURNEYS_JSON,
};

/* Ends with NULL. */
extern const char *const journey_format_names[];

struct journey_request {
    GArray *addresses; /* uint64_t */
    int64_t from_gc;
    int64_t to_gc;
    bool backward;
    enum journey_format format;
};

/* Follows each address through the prepared relocation, and writes to stdout. */
bool journeys_write(struct relocation *relocation, const struct journey_request *request, GError **error);

#endif
