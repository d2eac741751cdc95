#include "converters/output/words/blocked.h"

static const struct {
    const char *activity;
    const char *remedy;
} words[SLEEP_COUNT] = {
    [SLEEP_SWAP] = {"reading a swapped page", "give the process more memory, or keep it out of swap"},
    [SLEEP_MMAP_LOCK] = {"waiting for the mmap lock",
                         "look for native code that maps or unmaps much memory or forks, or for a tool that "
                         "reads /proc/PID/smaps"},
    [SLEEP_RECLAIM] = {"waiting for the kernel to free memory",
                       "raise the container's memory limit, or free memory on the machine"},
    [SLEEP_PAGE_MIGRATION] = {"waiting for the kernel to move pages",
                              "check the settings of transparent huge pages and of NUMA balancing"},
    [SLEEP_MAPPED_FILE] = {"reading a mapped file from disk",
                           "leave more memory free, so that the program's files stay in the page cache"},
    [SLEEP_STOPPED] = {"stopped by a signal, a debugger or a frozen cgroup", "find what stops the process"},
    [SLEEP_DISK] = {"waiting for the disk", NULL},
    [SLEEP_FUTEX] = {"waiting for another thread", NULL},
    [SLEEP_TIMER] = {"sleeping on a timer", NULL},
};

const struct blocked_stack *blocked_main(const struct pause *pause)
{
    LIST_EACH(const struct blocked_stack, blocked, pause->blocked_stacks) {
        int64_t ns = 0;
        LIST_EACH(const struct blocked_stack, other, pause->blocked_stacks)
            if (other == blocked || (other->reason == blocked->reason && other->reason != SLEEP_OTHER))
                ns += other->ns;
        if (ns > pause->parts_ns[PART_BLOCKED] / 2)
            return blocked;
    }
    return NULL;
}

char *blocked_activity(const struct blocked_stack *blocked)
{
    const char *site = sleep_site(blocked->stack);

    if (blocked->reason != SLEEP_OTHER)
        return g_strdup(words[blocked->reason].activity);
    return site ? g_strconcat("asleep in ", site, NULL) : g_strdup("asleep");
}

const char *blocked_remedy(const struct blocked_stack *blocked)
{
    return words[blocked->reason].remedy;
}
