#include "profiler/inspect/stacks.h"

#include <signal.h>

#include "profiler/clr/reflection.h"
#include "profiler/inspect/inspect.h"

#define SLOW_SUSPENSION_NS NS_PER_MS

/*
 * A thread says that it has stopped just after it has, so the last one may say so after the suspension is
 * complete, among others that were only coming back from native code. This many on each side are walked.
 */
#define STRAGGLERS 2

static bool stacks_wanted;
static _Atomic int64_t suspend_start_ns;
static _Atomic uint64_t stops; /* Of any thread, ever. */

/* `stops` + 1 as the last suspension was complete, or 0 unless that was slow. */
static _Atomic uint64_t stops_at_slow_end;

static _Thread_local struct {
    uint64_t stop;       /* Its number among `stops`, if it came late in its suspension, or 0. */
    uint64_t suspending; /* The identity under which it has the runtime suspended, or 0. */
    bool triggered;      /* It has set off a GC in that suspension, */
    uint32_t reason;
    uint64_t gc; /* which has this number once it has begun. */
} self;

void stacks_init(bool wanted)
{
    stacks_wanted = wanted;
    suspend_start_ns = 0;
    stops_at_slow_end = 0;
}

void stacks_take(struct tp_stack *stack, enum telling telling)
{
    uintptr_t functions[TP_MAX_FRAMES];

    stack->count = (uint32_t)reflect_own_stack(functions, TP_MAX_FRAMES);
    for (uint32_t i = 0; i < stack->count; i++)
        stack->methods[i] = i && functions[i] == functions[i - 1] ? stack->methods[i - 1]
                                                                  : names_of_method(functions[i], telling);
}

static bool is_wanted(void)
{
    return stacks_wanted && INSPECT_ENABLED(stack);
}

static void tell(enum tp_stack_occasion occasion, uint32_t reason, uint64_t gc)
{
    struct tp_stack stack;

    stacks_take(&stack, TELL_NOW);
    if (stack.count)
        INSPECT_EMIT(stack, (uint8_t)occasion, (uint8_t)reason, gc, &stack);
}

void stacks_gc_triggered(uint32_t reason)
{
    /* These reasons tell nothing of the thread: it was only the one to use up a shared budget. */
    if (!is_wanted() || reason == REASON_SMALL_ALLOCATION || reason == REASON_OUT_OF_SMALL_SPACE)
        return;
    /* Under workstation GC the pause has begun. The stack will be the same when it is over. */
    self.triggered = self.suspending == process_id();
    self.reason = reason;
    self.gc = 0;
    if (!self.triggered)
        tell(TP_STACK_TRIGGER, reason, 0);
}

void stacks_gc_begun(uint64_t gc)
{
    if (self.triggered && !self.gc)
        self.gc = gc;
}

void stacks_stall_begun(void)
{
    if (is_wanted())
        tell(TP_STACK_STALL, 0, 0);
}

void stacks_suspend_started(void)
{
    suspend_start_ns = is_wanted() ? clock_ns(CLOCK_MONOTONIC) : 0;
    self.suspending = process_id();
    self.triggered = false;
}

static bool suspension_is_slow(void)
{
    int64_t start_ns = suspend_start_ns;

    return start_ns && clock_ns(CLOCK_MONOTONIC) - start_ns >= SLOW_SUSPENSION_NS;
}

void stacks_suspend_finished(void)
{
    bool slow = suspension_is_slow();

    stops_at_slow_end = slow ? stops + 1 : 0;
    if (!slow)
        suspend_start_ns = 0;
}

void stacks_suspension_over(void)
{
    if (self.triggered && self.gc && self.suspending == process_id())
        tell(TP_STACK_TRIGGER, self.reason, self.gc);
    self.triggered = false;
    self.suspending = 0;
}

void stacks_thread_suspended(void)
{
    self.stop = self.suspending != process_id() && suspension_is_slow() ? ++stops : 0;
}

/* The runtime stops a thread on its usual stack. Any other is too small for a walk. */
static bool is_on_signal_stack(void)
{
    stack_t stack;

    return sigaltstack(NULL, &stack) != 0 || stack.ss_flags & SS_ONSTACK;
}

void stacks_thread_resumed(void)
{
    uint64_t stop = self.stop;
    uint64_t first_after = stops_at_slow_end;

    self.stop = 0;
    if (stop && first_after && stop + STRAGGLERS >= first_after && stop < first_after + STRAGGLERS &&
        !is_on_signal_stack())
        tell(TP_STACK_STRAGGLER, 0, 0);
}
