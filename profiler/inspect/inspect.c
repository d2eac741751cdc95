#include "profiler/inspect/inspect.h"

#include "profiler/inspect/allocations.h"
#include "profiler/inspect/names.h"
#include "profiler/inspect/stacks.h"
#include "profiler/inspect/survivors.h"
#include "profiler/sources/callbacks.h"

void inspect_init(const struct options *options)
{
    bool walks = options->stacks || options->allocations;

    names_forget();
    survivors_init(options->types);
    stacks_init(options->stacks);
    allocations_init();
    callbacks_also_ask_for((walks || options->types ? MONITOR_MODULE_LOADS : 0) |
                           (walks ? ENABLE_STACK_SNAPSHOT : 0));
}

void inspect_tick(void)
{
    if (allocations_tick())
        names_flush();
}
