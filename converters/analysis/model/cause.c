#include "converters/analysis/model/cause.h"

#include <stddef.h>

const char *const phase_names[] = {"stacks",       "handles",      "cards", "dependent_handles",
                                   "weak_handles", "finalization", "plan",  "relocate",
                                   "compact",      "sweep",        "other", NULL};
const char *const cause_names[] = {"",
                                   "survivors",
                                   "cards",
                                   "stacks",
                                   "handles",
                                   "dependent_handles",
                                   "finalization",
                                   "pinning",
                                   "imbalance",
                                   "page_faults",
                                   "no_gc",
                                   "unknown",
                                   "none",
                                   NULL};
const char *const why_names[] = {
    "", "budget", "large_objects", "requested", "tool", "memory_limit", "fragmentation", "unknown", NULL};
const char *const request_names[] = {"",
                                     "collect",
                                     "collect_or_memory_pressure",
                                     "no_gc_region",
                                     "diagnostic_tool",
                                     "tracer",
                                     "sampling_profiler",
                                     "tiered_compilation",
                                     "heap_count",
                                     "debugger",
                                     "collect_or_tool",
                                     NULL};

const struct keys phase_keys = {phase_names, 0, PHASE_COUNT};
const struct keys cause_keys = {cause_names, CAUSE_SURVIVORS, CAUSE_COUNT};
const struct keys cause_time_keys = {cause_names, CAUSE_SURVIVORS, CAUSE_NONE};
const struct keys why_keys = {why_names, WHY_BUDGET, WHY_COUNT};
