#include "converters/analysis/runtime/generations.h"

void generations_finish(struct generations *generations)
{
    list_clear(&generations->regions);
}

void generations_add(struct generations *generations, const struct region_batch *batch)
{
    for (size_t i = 0; i < batch->count; i++)
        if (batch->regions[i].length && batch->regions[i].generation >= 0 &&
            batch->regions[i].generation < GENERATION_COUNT)
            *LIST_ADD(generations->regions, struct region) = batch->regions[i];
    generations->sorted = false;
}

static int compare_starts(const void *left, const void *right)
{
    return COMPARE(((const struct region *)left)->start, ((const struct region *)right)->start);
}

static int locate(const void *key, const void *element)
{
    uint64_t address = *(const uint64_t *)key;
    const struct region *region = element;

    return address < region->start ? -1 : address - region->start >= region->length;
}

int64_t generations_find(struct generations *generations, uint64_t address)
{
    if (!generations->regions)
        return UNKNOWN;
    if (!generations->sorted)
        list_sort(generations->regions, compare_starts);
    generations->sorted = true;

    const struct region *first = LIST_AT(generations->regions, struct region, 0);
    const struct region *hit = &first[generations->last_hit];
    if (locate(&address, hit) != 0)
        hit = bsearch(&address, first, generations->regions->len, sizeof *first, locate);
    if (!hit)
        return UNKNOWN;
    generations->last_hit = (guint)(hit - first);
    return hit->generation;
}
