#include "profiler/sources/callbacks.h"

#include <stdatomic.h>

#include "profiler/clr/runtime.h"
#include "profiler/emit/emit.h"

#define ALWAYS (MONITOR_SUSPENDS | MONITOR_THREADS | MONITOR_EVENT_PIPE | further_bits)
#define BETWEEN_GCS (ALWAYS | MONITOR_BASIC_GC)
#define DURING_GC (BETWEEN_GCS | MONITOR_GC)

/* Only the thread that takes the state out of MASK_IDLE may change the mask. */
static _Atomic enum mask_state {
    MASK_IDLE,
    MASK_LISTENING,
    MASK_HELD,
} state;

static uint64_t further_bits;

static bool leave_idle(enum mask_state next)
{
    enum mask_state idle = MASK_IDLE;

    return atomic_compare_exchange_strong(&state, &idle, next);
}

void callbacks_also_ask_for(uint64_t bits)
{
    further_bits = bits;
}

hresult callbacks_init(bool claim)
{
    state = MASK_HELD;
    return runtime_set_event_mask(MONITOR_ASSEMBLY_LOADS | (claim ? DURING_GC : ALWAYS));
}

bool callbacks_settle(bool try_ranges)
{
    bool granted = try_ranges && runtime_set_event_mask(DURING_GC) == S_OK;

    runtime_set_event_mask(granted ? BETWEEN_GCS : ALWAYS);
    state = MASK_IDLE;
    return granted;
}

bool callbacks_listen(void)
{
    if (!ranges_wanted() || !leave_idle(MASK_LISTENING))
        return false;
    if (runtime_set_event_mask(DURING_GC) == S_OK)
        return true;
    state = MASK_IDLE;
    return false;
}

void callbacks_stop_listening(void)
{
    if (state != MASK_LISTENING)
        return;
    runtime_set_event_mask(BETWEEN_GCS);
    state = MASK_IDLE;
}

bool callbacks_finish(void)
{
    if (!leave_idle(MASK_HELD))
        return false;
    runtime_set_event_mask(0);
    return true;
}
