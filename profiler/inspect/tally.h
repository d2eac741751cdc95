/* Counts by class, in a fixed room. Threads may add at once. */
#ifndef PAUSETRACE_PROFILER_INSPECT_TALLY_H
#define PAUSETRACE_PROFILER_INSPECT_TALLY_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

#define TALLY_BITS 9
#define TALLY_ROWS (1U << TALLY_BITS)

struct tally_row {
    _Atomic uintptr_t class;
    _Atomic uint64_t count;
    _Atomic uint64_t bytes;
};

/* Zeroed, it is empty. */
struct tally {
    struct tally_row rows[TALLY_ROWS];
    struct tally_row rest; /* Of class 0, and of those that found no room. */
    _Atomic uint32_t used_count;
    uint16_t used[TALLY_ROWS];
};

struct class_count {
    uintptr_t class;
    uint64_t count;
    uint64_t bytes;
};

void tally_add(struct tally *tally, uintptr_t class, uint64_t bytes);

/*
 * Empties it into at most `capacity` counts, the largest first, and returns how many. What does not fit, or
 * is of no class, is summed in a last one of class 0.
 */
size_t tally_take(struct tally *tally, struct class_count *counts, size_t capacity);

void tally_clear(struct tally *tally);

#endif
