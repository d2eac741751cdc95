#include "converters/output/thread_lanes.h"

GArray *thread_lanes_apart(const struct pause *pause)
{
    GArray *copies = NULL;
    const struct thread_span *last = NULL;
    int64_t stand_in = UNKNOWN;

    LIST_EACH(const struct thread_span, span, pause->thread_lanes) {
        struct thread_span *copy = LIST_ADD(copies, struct thread_span);
        bool starts_lane = !last || last->tid != span->tid || span->start_ns < last->end_ns;

        *copy = *span;
        if (span->tid == UNKNOWN)
            copy->tid = stand_in -= starts_lane;
        last = span;
    }
    return copies;
}
