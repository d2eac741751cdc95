#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "tests/unit/support/random.h"
#include "tp/packing.h"

#define ROUNDS 2000

static struct range ranges[PACKING_MAX_RANGES];
static struct range decoded[PACKING_MAX_RANGES];
static uint64_t words[PACKING_MAX_WORDS + 1];

/* Of any magnitude, and often next to a power of two, where a varint changes its length. */
static uint64_t any_value(void)
{
    if (random_between(0, 3) == 0)
        return (UINT64_C(1) << random_between(0, 63)) + (uint64_t)random_between(-1, 1);
    return random_bits() >> random_between(0, 63);
}

static uint64_t any_step(void)
{
    return random_between(0, 1) ? any_value() : -any_value();
}

static size_t make_batch(enum range_kind kind)
{
    size_t count = (size_t)random_between(1, PACKING_MAX_RANGES);
    uint64_t alignment = random_between(0, 1) ? ~UINT64_C(7) : ~UINT64_C(0);
    struct range last = {0};

    for (size_t i = 0; i < count; i++) {
        last.old_start = (last.old_start + last.length + any_step()) & alignment;
        last.new_start =
            kind == RANGE_MOVED ? (last.new_start + last.length + any_step()) & alignment : last.old_start;
        last.length = any_value() & alignment;
        ranges[i] = last;
    }
    return count;
}

static void any_batch_comes_back_and_only_at_its_own_size(void **state)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        random_seed(round);
        enum range_kind kind = round % 2 ? RANGE_MOVED : RANGE_SURVIVING;
        size_t count = make_batch(kind);
        memset(words, 0xff, sizeof words);
        size_t word_count = packing_encode(kind, RANGE_COLUMNS(ranges), count, words);

        assert_true(packing_decode(kind, words, word_count, count, decoded));
        assert_memory_equal(decoded, ranges, count * sizeof *ranges);
        assert_false(packing_decode(kind, words, word_count + 1, count, decoded));
        assert_false(packing_decode(kind, words, word_count - 1, count, decoded));
    }
}

static void the_worst_batch_fits(void **state)
{
    const uint64_t half = UINT64_C(1) << 63;

    for (uint64_t i = 0; i < PACKING_MAX_RANGES; i++)
        ranges[i] = (struct range){half + i, half + i, half + 1};
    words[PACKING_MAX_WORDS] = 42;

    assert_int_equal(packing_encode(RANGE_MOVED, RANGE_COLUMNS(ranges), PACKING_MAX_RANGES, words),
                     PACKING_MAX_WORDS);
    assert_int_equal(words[PACKING_MAX_WORDS], 42);
}

/* The example in docs/events.md. */
static void the_bytes_are_as_documented(void **state)
{
    const struct range batch[] = {{0x1000, 0x800, 24}, {0x1030, 0x818, 32}};
    const uint8_t expected[16] = {0x03, 0x80, 0x08, 0x03, 0x80, 0x04, 0x06, 0x04, 0x00};

    assert_int_equal(packing_encode(RANGE_MOVED, RANGE_COLUMNS(batch), 2, words), 2);
    assert_memory_equal(words, expected, sizeof expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_batch_comes_back_and_only_at_its_own_size),
        cmocka_unit_test(the_worst_batch_fits),
        cmocka_unit_test(the_bytes_are_as_documented),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
