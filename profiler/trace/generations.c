#include "profiler/trace/generations.h"

#include "profiler/clr/runtime.h"
#include "profiler/emit/emit.h"

/* So that an event fits LTTng's smallest sub-buffer, of one page. */
#define REGIONS_PER_EVENT 200

/* 1 TiB of 4 MiB regions. Only the part in use takes memory. */
#define MAX_REGIONS (1 << 18)

static struct {
    _Atomic uint32_t writer_tid; /* 0 when nothing is held. */
    uint64_t gc;
    bool after;
    uint32_t count;
    uint8_t generations[REGIONS_PER_EVENT];
    uint64_t starts[REGIONS_PER_EVENT];
    uint64_t lengths[REGIONS_PER_EVENT];
} held;

void generations_flush(void)
{
    if (!held.writer_tid)
        return;
    EMIT(generations, held.gc, held.after, held.count, held.generations, held.starts, held.lengths);
    held.count = 0;
    held.writer_tid = 0;
}

void generations_flush_own(void)
{
    if (held.writer_tid == this_tid())
        generations_flush();
}

void generations_add(uint64_t gc, bool after, uint8_t generation, uint64_t start, uint64_t length)
{
    if (!ENABLED(generations))
        return;
    if (held.count == REGIONS_PER_EVENT || held.gc != gc || held.after != after)
        generations_flush();
    if (!held.count) {
        held.gc = gc;
        held.after = after;
        held.writer_tid = this_tid();
    }
    held.generations[held.count] = generation;
    held.starts[held.count] = start;
    held.lengths[held.count++] = length;
}

void generations_ask_runtime(uint64_t gc, bool after)
{
    static struct generation_bounds table[MAX_REGIONS];

    if (!ENABLED(generations))
        return;
    size_t count = runtime_generation_bounds(table, MAX_REGIONS);
    for (size_t i = 0; i < count; i++)
        generations_add(gc, after, (uint8_t)table[i].generation, table[i].start, table[i].used_bytes);
    generations_flush();
}
