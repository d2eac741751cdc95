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

size_t packing_encode(enum range_kind kind, const struct range *ranges, size_t count,
                      uint64_t words[PACKING_MAX_WORDS])
{
    uint64_t bits = 0;
    for (size_t i = 0; i < count; i++)
        bits |= ranges[i].old_start | ranges[i].new_start | ranges[i].length;
    unsigned shift = bits % 8 ? 0 : WORD_SHIFT;

    uint8_t *out = (uint8_t *)words;
    uint64_t old_end = 0;
    uint64_t new_end = 0;
    *out++ = (uint8_t)shift;
    for (size_t i = 0; i < count; i++) {
        struct range range = ranges[i];
        out = put_varint(out, zigzag(range.old_start - old_end, shift));
        out = put_varint(out, range.length >> shift);
        if (kind == RANGE_MOVED)
            out = put_varint(out, zigzag(range.new_start - new_end, shift));
        old_end = range.old_start + range.length;
        new_end = range.new_start + range.length;
    }

    size_t size = (size_t)(out - (uint8_t *)words);
    memset(out, 0, -size % 8);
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
