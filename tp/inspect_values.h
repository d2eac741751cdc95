/* The coded values and the records of tp/pausetrace_inspect.h. */
#ifndef PAUSETRACE_TP_INSPECT_VALUES_H
#define PAUSETRACE_TP_INSPECT_VALUES_H

#include <stdint.h>

#define TP_MAX_TYPES 48
#define TP_MAX_FRAMES 48
#define TP_MAX_PLACES 256

enum tp_stack_occasion {
    TP_STACK_TRIGGER,   /* It set off `gc`, or if that is 0 the next, for `reason` as in gc_begin. */
    TP_STACK_STRAGGLER, /* It was slow to stop for the pause that has just ended. */
    TP_STACK_STALL,     /* It waits for a background GC. */
};

struct tp_stack {
    uint32_t count;
    uint64_t methods[TP_MAX_FRAMES];
};

struct tp_survivors {
    uint64_t bytes;
    uint64_t walk_ns;
    uint32_t samples;
    uint32_t count;
    uint64_t types[TP_MAX_TYPES];
    uint16_t hits[TP_MAX_TYPES];
    uint32_t place_count;
    uint64_t places[TP_MAX_PLACES];
    uint8_t place_types[TP_MAX_PLACES];
};

struct tp_pinned {
    uint32_t count;
    uint64_t types[TP_MAX_TYPES];
    uint64_t pins[TP_MAX_TYPES];
    uint64_t bytes[TP_MAX_TYPES];
};

#endif
