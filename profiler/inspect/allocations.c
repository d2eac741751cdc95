#include "profiler/inspect/allocations.h"

#include "profiler/base/numbers.h"
#include "profiler/inspect/inspect.h"
#include "profiler/inspect/stacks.h"

#define SAMPLES_PER_TICK 250

static atomic_bool heard;
static _Atomic uint64_t bytes_in_tick;
static _Atomic uint64_t bytes_per_sample;

void allocations_init(void)
{
    heard = false;
    bytes_in_tick = 0;
    bytes_per_sample = 0;
}

bool allocations_are_heard(void)
{
    return heard;
}

void allocations_add(uintptr_t object, uintptr_t class, uint8_t generation, uint64_t bytes)
{
    if (!allocations_wanted())
        return;
    uint64_t random = atomic_fetch_add(&bytes_in_tick, bytes) ^ object;
    uint64_t stride = bytes_per_sample;
    struct tp_stack stack;

    if (!heard)
        heard = true;
    if (share_of(stride, next_random(&random)) >= bytes)
        return;
    stacks_take(&stack, TELL_SOON);
    uint64_t type = names_of_type(class, TELL_SOON);
    INSPECT_EMIT(allocation, object, generation, bytes > stride ? bytes : stride, type, &stack);
}

bool allocations_tick(void)
{
    uint64_t bytes = atomic_exchange(&bytes_in_tick, 0);

    bytes_per_sample = bytes / SAMPLES_PER_TICK;
    if (!allocations_wanted())
        heard = false;
    return bytes > 0;
}
