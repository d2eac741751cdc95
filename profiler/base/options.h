/* The options that tp/launch.h describes. */
#ifndef PAUSETRACE_PROFILER_BASE_OPTIONS_H
#define PAUSETRACE_PROFILER_BASE_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum ranges_option {
    RANGES_AUTO,
    RANGES_CALLBACKS,
    RANGES_EVENTS,
    RANGES_OFF,
};

enum joins_option {
    JOINS_AUTO,
    JOINS_ON,
    JOINS_OFF,
};

struct options {
    enum ranges_option ranges;
    enum joins_option joins;
    bool range_limit;
    bool low_range_cost;
    bool types;
    bool stacks;
    bool allocations;
    uint32_t recording; /* 0 if there is none. */
};

/* `text` needs no NUL, and may be NULL if `size` is 0. A value that makes no sense leaves the default. */
struct options options_parse(const char *text, size_t size);

#endif
