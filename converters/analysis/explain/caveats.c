#include "converters/analysis/explain/caveats.h"

/* A wait of less than this fraction of the pause is not worth a doubt. */
#define MATERIAL_DIVISOR 10

static void note_unseen_quota(const struct suspension *suspension, struct pause *pause)
{
    int64_t doubtful_ns = pause->parts_ns[PART_RUNQUEUE];

    if (!suspension_may_miss_quota(suspension))
        return;
    /* While one thread of the process has the CPU, no quota holds back another that waits there. */
    LIST_EACH(const struct culprit, culprit, pause->culprits)
        if (culprit->pid == pause->host_pid && culprit->pid != UNKNOWN)
            doubtful_ns -= culprit->ns;
    pause->quota_possible =
        !pause->throttles_seen && doubtful_ns > 0 && doubtful_ns >= pause->duration_ns / MATERIAL_DIVISOR;

    /* The trace proves a throttling that the quota in sight did not count. */
    if (pause->parts_ns[PART_THROTTLED] && suspension_throttled_ns(suspension) == 0)
        pause->quota_us = pause->period_us = UNKNOWN;
}

static void divide_off_clock(int64_t omissions, struct pause *pause)
{
    pause->steal_ns = pause->off_clock_ns;
    if (pause->off_clock_ns <= 0 || omissions == UNKNOWN || !(omissions & TP_CLOCK_OMITS_INTERRUPTS))
        return;
    if (!(omissions & TP_CLOCK_OMITS_STEAL)) {
        pause->interrupt_ns = MAX(pause->interrupt_ns, pause->off_clock_ns);
        pause->steal_ns = 0;
    } else {
        pause->steal_ns =
            pause->interrupt_ns == UNKNOWN ? UNKNOWN : MAX(pause->off_clock_ns - pause->interrupt_ns, 0);
    }
}

void caveats_add(const struct process *process, const struct suspension *suspension, struct pause *pause)
{
    note_unseen_quota(suspension, pause);
    divide_off_clock(process->cpu_clock_omits, pause);
}
