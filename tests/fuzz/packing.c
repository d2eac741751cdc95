/* Fuzzes the decoder of packed ranges. An input is the kind, a 16-bit count of ranges, and the words. */
#include "tp/packing.h"

#include <stdlib.h>
#include <string.h>

#define PREFIX_BYTES 3

/* Whatever decodes must come back the same through the encoder. */
static void check_round_trip(enum range_kind kind, const struct range *ranges, size_t count)
{
    static uint64_t words[PACKING_MAX_WORDS];
    static struct range again[PACKING_MAX_RANGES];

    size_t word_count = packing_encode(kind, RANGE_COLUMNS(ranges), count, words);
    if (!packing_decode(kind, words, word_count, count, again) ||
        memcmp(ranges, again, count * sizeof *ranges) != 0)
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct range ranges[PACKING_MAX_RANGES];

    if (size < PREFIX_BYTES)
        return 0;
    enum range_kind kind = data[0] & 1 ? RANGE_MOVED : RANGE_SURVIVING;
    size_t count = data[1] | (size_t)data[2] << 8;
    size_t word_count = (size - PREFIX_BYTES) / 8;

    /* A copy of the exact size, so that reading one byte too many is caught. */
    uint64_t *words = malloc(word_count ? word_count * 8 : 1);
    memcpy(words, data + PREFIX_BYTES, word_count * 8);
    if (packing_decode(kind, words, word_count, count, ranges))
        check_round_trip(kind, ranges, count);
    free(words);
    return 0;
}
