/* Where the generations lay at one moment. */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_GENERATIONS_H
#define PAUSETRACE_ANALYSIS_RUNTIME_GENERATIONS_H

#include "converters/analysis/model/events.h"

#define OLDEST_GENERATION 2

/* With the large object heap and the pinned one. */
#define GENERATION_COUNT 5

/* Zeroed, it is empty. */
struct generations {
    GArray *regions; /* struct region */
    bool sorted;
    guint last_hit;
};

void generations_finish(struct generations *generations);
void generations_add(struct generations *generations, const struct region_batch *batch);

/* The generation that holds the address, or UNKNOWN. */
int64_t generations_find(struct generations *generations, uint64_t address);

#endif
