/*
 * The encoding of packed ranges: the profiler writes it, and the plugin reads it.
 *
 * A batch is one byte, `shift`, and then for each range these LEB128 varints, in units of 1 << shift:
 *   1. zigzag(old_start - the previous range's old end)
 *   2. length
 *   3. zigzag(new_start - the previous range's new end), for moved ranges only
 * Both ends start at 0, and all arithmetic is modulo 2^64. `shift` is 3 if every value of the batch is
 * a multiple of 8, as on a 64-bit runtime, and otherwise 0.
 */
#ifndef PAUSETRACE_TP_PACKING_H
#define PAUSETRACE_TP_PACKING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define PACKING_MAX_RANGES 512
#define PACKING_MAX_VARINT_BYTES 10
#define PACKING_MAX_BYTES (1 + PACKING_MAX_RANGES * 3 * PACKING_MAX_VARINT_BYTES)
#define PACKING_MAX_WORDS ((PACKING_MAX_BYTES + 7) / 8)

/* A surviving range has new_start equal to old_start. */
struct range {
    uint64_t old_start;
    uint64_t new_start;
    uint64_t length;
};

enum range_kind {
    RANGE_MOVED,
    RANGE_SURVIVING,
};

/* Ranges where the runtime left them: three columns of 64-bit numbers, which need not be aligned. */
struct range_columns {
    const void *old_starts;
    const void *new_starts;
    const void *lengths;
    size_t stride; /* Bytes from one number of a column to the next. */
};

/* The columns of an array of struct range. */
#define RANGE_COLUMNS(ranges) \
    ((struct range_columns){&(ranges)->old_start, &(ranges)->new_start, &(ranges)->length, sizeof *(ranges)})

static inline struct range range_at(struct range_columns columns, size_t row)
{
    struct range range;

    memcpy(&range.old_start, (const char *)columns.old_starts + row * columns.stride, sizeof(uint64_t));
    memcpy(&range.new_start, (const char *)columns.new_starts + row * columns.stride, sizeof(uint64_t));
    memcpy(&range.length, (const char *)columns.lengths + row * columns.stride, sizeof(uint64_t));
    return range;
}

/* Encodes at most PACKING_MAX_RANGES ranges, and returns the number of words that it filled. */
size_t packing_encode(enum range_kind kind, struct range_columns ranges, size_t count,
                      uint64_t words[PACKING_MAX_WORDS]);

/* Decodes `count` ranges. False if the words hold anything but that many and their padding. */
bool packing_decode(enum range_kind kind, const uint64_t *words, size_t word_count, size_t count,
                    struct range ranges[PACKING_MAX_RANGES]);

#endif
