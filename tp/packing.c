#include "tp/packing.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the words' bytes are used in place");

#define WORD_SHIFT 3

static inline uint8_t *put_varint(uint8_t *out, uint64_t value)
{
    while (value >= 0x80) {
        *out++ = (uint8_t)(value | 0x80);
        value >>= 7;
    }
    *out++ = (uint8_t)value;
    return out;
}

static inline uint64_t zigzag(uint64_t difference, unsigned shift)
{
    int64_t units = (int64_t)difference >> shift;

    return ((uint64_t)units << 1) ^ (uint64_t)(units >> 63);
}

static inline uint64_t unzigzag(uint64_t value, unsigned shift)
{
    return ((value >> 1) ^ -(value & 1)) << shift;
}

/* Whether the value is a whole number of units that fits in so many bits. */
static inline bool is_small(uint64_t value, unsigned bits, unsigned shift)
{
    return !(value & ~(((UINT64_C(1) << bits) - 1) << shift));
}

/* Returns the end of the bytes, or NULL if a value is no multiple of 1 << shift. Inlined for speed. */
__attribute__((always_inline)) static inline uint8_t *
put_ranges(uint8_t *out, enum range_kind kind, struct range_columns ranges, size_t count, unsigned shift)
{
    uint64_t old_end = 0;
    uint64_t new_end = 0;

    *out++ = (uint8_t)shift;
    for (size_t i = 0; i < count; i++) {
        struct range range = range_at(ranges, i);
        uint64_t old_gap = range.old_start - old_end;
        uint64_t new_gap = kind == RANGE_MOVED ? range.new_start - new_end : 0;

        /* Most ranges are short and just ahead of the last, so that each varint is one byte. */
        if (__builtin_expect(is_small(old_gap | new_gap, 6, shift) && is_small(range.length, 7, shift), 1)) {
            uint32_t bytes = (uint32_t)((old_gap << 1 | range.length << 8 | new_gap << 17) >> shift);
            memcpy(out, &bytes, sizeof bytes);
            out += kind == RANGE_MOVED ? 3 : 2;
        } else if ((old_gap | new_gap | range.length) % (1U << shift)) {
            return NULL;
        } else {
            out = put_varint(out, zigzag(old_gap, shift));
            out = put_varint(out, range.length >> shift);
            out = kind == RANGE_MOVED ? put_varint(out, zigzag(new_gap, shift)) : out;
        }
        old_end = range.old_start + range.length;
        new_end = range.new_start + range.length;
    }
    return out;
}

size_t packing_encode(enum range_kind kind, struct range_columns ranges, size_t count,
                      uint64_t words[PACKING_MAX_WORDS])
{
    uint8_t *bytes = (uint8_t *)words;
    uint8_t *end = kind == RANGE_MOVED ? put_ranges(bytes, RANGE_MOVED, ranges, count, WORD_SHIFT)
                                       : put_ranges(bytes, RANGE_SURVIVING, ranges, count, WORD_SHIFT);
    if (!end)
        end = put_ranges(bytes, kind, ranges, count, 0);

    size_t size = (size_t)(end - bytes);
    memset(end, 0, -size % 8);
    return (size + 7) / 8;
}

static inline bool take_varint(const uint8_t **in, const uint8_t *end, uint64_t *value)
{
    *value = 0;
    for (unsigned bit = 0; bit < 64 && *in < end; bit += 7) {
        uint8_t byte = *(*in)++;
        *value |= (uint64_t)(byte & 0x7f) << bit;
        if (byte < 0x80)
            return bit < 63 || byte <= 1;
    }
    return false;
}

bool packing_decode(enum range_kind kind, const uint64_t *words, size_t word_count, size_t count,
                    struct range ranges[PACKING_MAX_RANGES])
{
    if (count > PACKING_MAX_RANGES || word_count == 0 || word_count > PACKING_MAX_WORDS)
        return false;
    const uint8_t *in = (const uint8_t *)words;
    const uint8_t *end = in + word_count * 8;
    unsigned shift = *in++;
    if (shift != 0 && shift != WORD_SHIFT)
        return false;

    uint64_t old_end = 0;
    uint64_t new_end = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t gap;
        uint64_t length;
        uint64_t new_gap = 0;
        if (!take_varint(&in, end, &gap) || !take_varint(&in, end, &length) ||
            (kind == RANGE_MOVED && !take_varint(&in, end, &new_gap)))
            return false;
        struct range *range = &ranges[i];
        range->old_start = old_end + unzigzag(gap, shift);
        range->length = length << shift;
        range->new_start = kind == RANGE_MOVED ? new_end + unzigzag(new_gap, shift) : range->old_start;
        old_end = range->old_start + range->length;
        new_end = range->new_start + range->length;
    }

    if (end - in >= 8)
        return false;
    while (in < end)
        if (*in++)
            return false;
    return true;
}
