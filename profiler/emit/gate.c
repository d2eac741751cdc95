#include "profiler/emit/gate.h"

#include <stdatomic.h>

#include "profiler/emit/process.h"
#include "tp/gate.h"

/* The high half numbers the pauses, and the low half counts the threads that are in one. */
#define ONE_PAUSE (UINT64_C(1) << 32)

static _Atomic uint64_t state;

/* The identity under which this thread is counted, or 0. */
static _Thread_local uint64_t counted_as;

/* The kernel steps over a nop without running it, which spares a second trap. */
__attribute__((noinline, visibility("protected"))) void pausetrace_gate(uint64_t process, uint32_t pause,
                                                                        uint32_t opens)
{
    __asm__ volatile("nop" : : "r"(process), "r"(pause), "r"(opens) : "memory");
}

void gate_init(void)
{
    state &= ~(ONE_PAUSE - 1);
}

static uint64_t join(uint64_t step)
{
    step += counted_as != process_id();
    counted_as = process_id();
    return atomic_fetch_add(&state, step) + step;
}

void gate_open(void)
{
    pausetrace_gate(process_id(), (uint32_t)(join(ONE_PAUSE) >> 32), 1);
}

void gate_hold(void)
{
    join(0);
}

void gate_release(void)
{
    if (counted_as != process_id())
        return;
    counted_as = 0;

    uint64_t left = atomic_fetch_sub(&state, 1) - 1;
    if (!(uint32_t)left)
        pausetrace_gate(process_id(), (uint32_t)(left >> 32), 0);
}
