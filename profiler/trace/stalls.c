#include "profiler/trace/stalls.h"

#include "profiler/emit/emit.h"

static _Thread_local struct {
    uint64_t process; /* The identity under which a stall began, or 0. */
    int64_t start_ns;
} self;

void stalls_begin(uint32_t reason)
{
    self.process = process_id();
    self.start_ns = clock_ns(CLOCK_MONOTONIC);
    EMIT(stall_begin, (uint8_t)reason);
}

void stalls_end(uint32_t reason)
{
    bool began = self.process == process_id();

    /* A flight recorder's ring may have lost the last announcement during a long wait. */
    process_announce();
    EMIT(stall_end, (uint8_t)reason, began ? (uint64_t)(clock_ns(CLOCK_MONOTONIC) - self.start_ns) : 0);
    self.process = 0;
}
