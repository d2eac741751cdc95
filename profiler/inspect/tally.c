#include "profiler/inspect/tally.h"

#include "profiler/base/numbers.h"

#define MAX_PROBES 16

static struct tally_row *row_of(struct tally *tally, uintptr_t class)
{
    for (size_t probe = 0; class && probe < MAX_PROBES; probe++) {
        size_t index = (spread(class, TALLY_BITS) + probe) % TALLY_ROWS;
        struct tally_row *row = &tally->rows[index];
        uintptr_t found = row->class;
        if (!found && atomic_compare_exchange_strong(&row->class, &found, class)) {
            tally->used[tally->used_count++] = (uint16_t)index;
            return row;
        }
        if (found == class)
            return row;
    }
    return &tally->rest;
}

void tally_add(struct tally *tally, uintptr_t class, uint64_t bytes)
{
    struct tally_row *row = row_of(tally, class);

    row->count++;
    if (bytes)
        row->bytes += bytes;
}

size_t tally_take(struct tally *tally, struct class_count *counts, size_t capacity)
{
    struct class_count rest = {0, tally->rest.count, tally->rest.bytes};
    size_t kept = 0;

    for (size_t i = 0; i < tally->used_count; i++) {
        const struct tally_row *row = &tally->rows[tally->used[i]];
        struct class_count added = {row->class, row->count, row->bytes};
        size_t place = kept++;
        for (; place > 0 && counts[place - 1].count < added.count; place--)
            counts[place] = counts[place - 1];
        counts[place] = added;
        if (kept == capacity) {
            kept--;
            rest.count += counts[kept].count;
            rest.bytes += counts[kept].bytes;
        }
    }
    if (rest.count)
        counts[kept++] = rest;
    tally_clear(tally);
    return kept;
}

void tally_clear(struct tally *tally)
{
    for (size_t i = 0; i < tally->used_count; i++)
        tally->rows[tally->used[i]] = (struct tally_row){0};
    tally->rest = (struct tally_row){0};
    tally->used_count = 0;
}
