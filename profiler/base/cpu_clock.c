#include "profiler/base/cpu_clock.h"

#include <stdlib.h>
#include <string.h>

#include "profiler/base/system.h"
#include "tp/values.h"

/* Of the line "cpu", from 0. */
#define IRQ_COLUMN 5
#define STEAL_COLUMN 7

/*
 * Without CONFIG_IRQ_TIME_ACCOUNTING the columns are sampled by the timer's tick, which cannot arrive inside
 * another interrupt's handler. So `irq` stays 0 unless the kernel takes interrupts out of CPU time.
 */
int8_t cpu_clock_omissions_in(const char *stat)
{
    int omissions = 0;

    if (strncmp(stat, "cpu ", 4) != 0)
        return TP_UNKNOWN;
    stat += 4;
    for (int column = 0; column <= STEAL_COLUMN; column++) {
        char *end;
        unsigned long long ticks = strtoull(stat, &end, 10);
        if (end == stat)
            return TP_UNKNOWN;
        if (ticks && column == IRQ_COLUMN)
            omissions |= TP_CLOCK_OMITS_INTERRUPTS;
        if (ticks && column == STEAL_COLUMN)
            omissions |= TP_CLOCK_OMITS_STEAL;
        stat = end;
    }
    return (int8_t)omissions;
}

int8_t cpu_clock_omissions(void)
{
    char stat[256];

    read_file("/proc/stat", stat, sizeof stat);
    return cpu_clock_omissions_in(stat);
}
