/*
 * Decides which GCs have their ranges taken, and for how long joins are, from what they have cost so far.
 *
 * Ranges cost memory, since the runtime leaks a block for each walk of a heap's survivors, and they cost
 * time. Each generation's GCs are judged apart. Only the thread that runs or ends a GC changes anything here.
 */
#ifndef PAUSETRACE_PROFILER_SOURCES_BUDGET_H
#define PAUSETRACE_PROFILER_SOURCES_BUDGET_H

#include "profiler/base/options.h"
#include "profiler/emit/costs.h"
#include "tp/values.h"

/* Forgets what was learnt of time. What has leaked stays counted for the life of the process. */
void budget_init(const struct options *options);

/* Why a blocking GC of that generation should go without ranges, or TP_RANGES_NOT_MISSING. */
enum tp_ranges_missing budget_ranges_refusal(uint8_t generation);

/* Whether no GC at all will be given ranges again. */
bool budget_is_spent(void);

/* The runtime has walked a GC's survivors. If it was `cut_short`, it has leaked its buffers too. */
void budget_note_walk(uint8_t generation, int32_t heaps, bool cut_short);

/*
 * Learns from a pause whose last blocking GC was of that generation. Returns the time that went to ranges
 * and joins that it had already refused.
 */
int64_t budget_note_pause(uint8_t generation, bool had_ranges, int64_t pause_ns, struct costs costs);

/* Once true, it stays so. */
bool budget_refuses_joins(void);

/* How long a blocking gen2 GC takes, or 0 before the first. */
int64_t budget_full_gc_ns(void);

#endif
