#include "profiler/emit/costs.h"

#include <stdatomic.h>

static _Atomic uint64_t round_now;
static _Atomic int64_t most_ns[COST_COUNT];

static _Thread_local struct {
    uint64_t round;
    struct costs costs;
} self;

void costs_add(enum cost cost, int64_t ns)
{
    if (self.round != round_now) {
        self.round = round_now;
        self.costs = (struct costs){0};
    }
    int64_t own_ns = self.costs.ns[cost] += ns;

    for (int64_t seen = most_ns[cost]; seen < own_ns;)
        if (atomic_compare_exchange_weak(&most_ns[cost], &seen, own_ns))
            break;
}

struct costs costs_take(void)
{
    struct costs costs;

    round_now++;
    for (enum cost cost = COST_OTHER; cost < COST_COUNT; cost++)
        costs.ns[cost] = atomic_exchange(&most_ns[cost], 0);
    return costs;
}
