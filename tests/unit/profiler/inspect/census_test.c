/*
 * Sampling the types of a heap that the test lays out. Pages that cannot be read lie round each range, and
 * the stand-in for the runtime fails the test if it is asked about anything but the start of an object.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include <cmocka.h>

#include "profiler/base/system.h"
#include "profiler/clr/reflection.h"
#include "profiler/clr/runtime.h"
#include "profiler/inspect/census.h"
#include "profiler/inspect/objects.h"

#define PAGE 4096
#define HEAP_BYTES (16 << 20)
#define MAX_RANGES 1024
#define AMPLE_NS (1000 * NS_PER_S)

enum type {
    SMALL,
    MEDIUM,
    WORDS,
    TYPES
};

static const uint32_t classes[TYPES][2]
    __attribute__((aligned(8))) = {[SMALL] = {0, 24}, [MEDIUM] = {0x1234, 104}, [WORDS] = {0x80000008, 24}};

static uint64_t *heap;
static uint8_t is_object[HEAP_BYTES / 8];
static size_t used; /* In words. */
static struct range ranges[MAX_RANGES];
static size_t range_count;
static uint64_t true_bytes[TYPES];
static hresult answer;
static const char *version;
static uint32_t era;
static struct census census;

static uintptr_t class_of(enum type type)
{
    return (uintptr_t)classes[type];
}

hresult reflect_object(uintptr_t object, uintptr_t *class, size_t *size)
{
    size_t word = (object - (uintptr_t)heap) / 8;

    assert_true(object % 8 == 0 && word < used && is_object[word]);
    *class = heap[word];
    *size = *class == class_of(WORDS) ? 24 + 8 * heap[word + 1] : *class == class_of(SMALL) ? 24 : 104;
    return answer;
}

void runtime_version(char *text, size_t size)
{
    snprintf(text, size, "%s", version);
}

static int map_heap(void **state)
{
    heap = mmap(NULL, HEAP_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memset(is_object, 0, sizeof is_object);
    memset(true_bytes, 0, sizeof true_bytes);
    used = range_count = 0;
    answer = S_OK;
    version = "10.0.0";
    era++;
    census_init();
    return heap == MAP_FAILED;
}

static int unmap_heap(void **state)
{
    return munmap(heap, HEAP_BYTES);
}

static void fence(void)
{
    used = (used * 8 + PAGE - 1) / PAGE * PAGE / 8;
    assert_int_equal(mprotect(heap + used, PAGE, PROT_NONE), 0);
    used += PAGE / 8;
}

static void begin_range(void)
{
    fence();
    ranges[range_count++] = (struct range){0xDEAD0000, (uintptr_t)(heap + used), 0};
}

/* Its last word is the header of the next. */
static void add(enum type type, size_t length, uint64_t filling)
{
    size_t words = classes[type][1] / 8 + length;

    is_object[used] = true;
    heap[used] = class_of(type);
    heap[used + 1] = length;
    for (size_t i = 2; i < words - 1; i++)
        heap[used + i] = filling;
    used += words;
    ranges[range_count - 1].length += words * 8;
    true_bytes[type] += words * 8;
}

static void add_many(enum type type, size_t bytes)
{
    for (size_t i = 0; i < bytes / classes[type][1]; i++)
        add(type, 0, 0);
}

static void take(uint64_t seed, size_t batch, int64_t gc_ns)
{
    uint64_t total;

    points_begin(seed);
    for (size_t first = 0; first < range_count; first += batch) {
        size_t count = range_count - first < batch ? range_count - first : batch;
        uint64_t bytes = 0;
        for (size_t i = 0; i < count; i++)
            bytes += ranges[first + i].length;
        points_add(RANGE_COLUMNS(&ranges[first]), count, bytes);
    }
    census_clear(&census);
    census_take(&census, points_end(&total), gc_ns, era);
    assert_int_equal(total, true_bytes[SMALL] + true_bytes[MEDIUM] + true_bytes[WORDS]);
}

static void assert_shares(size_t batch)
{
    double total = (double)(true_bytes[SMALL] + true_bytes[MEDIUM] + true_bytes[WORDS]);
    struct class_count counts[TYPES + 1];

    fence();
    for (uint64_t seed = 0; seed < 10; seed++) {
        take(seed, batch, AMPLE_NS);
        assert_in_range(census.samples, 900, 2048);
        for (size_t i = tally_take(&census.tally, counts, TYPES + 1); i-- > 0;) {
            assert_int_not_equal(counts[i].class, 0);
            size_t type = (counts[i].class - class_of(0)) / 8;
            double truth = (double)true_bytes[type] / total;
            assert_float_equal((double)counts[i].count / census.samples, truth, 0.05);
        }
    }
}

static void a_type_that_lies_only_deep_in_a_range_has_its_share(void **state)
{
    begin_range();
    add_many(SMALL, 7 << 20);
    add_many(MEDIUM, 3 << 20);
    assert_shares(1);
}

static void a_pattern_cannot_keep_step_with_the_points(void **state)
{
    begin_range();
    for (int i = 0; i < 2048; i++) {
        add(WORDS, 125, 0);
        add_many(SMALL, 3072);
    }
    assert_shares(1);
}

static void small_ranges_and_early_batches_are_not_favoured(void **state)
{
    for (int i = 0; i < 900; i++) {
        begin_range();
        add_many(i < 600 ? SMALL : MEDIUM, i < 600 ? 24 : PAGE);
    }
    begin_range();
    add(WORDS, 400000, 0);
    assert_shares(7);
}

static void data_that_looks_like_a_class_is_never_followed(void **state)
{
    begin_range();
    for (size_t i = 0; i < 3000; i++) {
        add_many(SMALL, 480);
        add(WORDS, 200, (uint64_t[]){class_of(SMALL), class_of(WORDS), class_of(SMALL) + 4, 8}[i % 4]);
    }
    assert_shares(1);
}

static void forged_headers_cost_only_accuracy(void **state)
{
    begin_range();
    for (size_t i = 0; i < 500; i++) {
        add(WORDS, 1021, 0);
        for (size_t word = used - 1000; word < used - 2; word += 4) {
            heap[word] = class_of(WORDS);
            heap[word + 1] = word % 3 ? word % 50 : UINT32_MAX;
        }
    }
    fence();
    take(1, 1, AMPLE_NS);
    assert_true(objects_are_sound());
    assert_in_range(census.samples, 900, 2048);
}

static void without_the_runtimes_word_only_a_known_version_is_read(void **state)
{
    begin_range();
    add_many(SMALL, 4 << 20);
    answer = CORPROF_E_NOT_MANAGED_THREAD;
    assert_shares(1);

    version = "11.0.0";
    take(1, 1, AMPLE_NS);
    assert_int_equal(census.samples, 0);
    version = "10.0.0";
    answer = E_FAIL;
    take(1, 1, AMPLE_NS);
    assert_int_equal(census.samples, 0);
}

/* It must be the last. */
static void a_range_that_does_not_add_up_ends_all_reading(void **state)
{
    begin_range();
    add(WORDS, 100000, 0);
    ranges[0].length -= 8;
    true_bytes[WORDS] -= 8;
    take(1, 1, AMPLE_NS);
    assert_int_equal(census.samples, 0);

    assert_int_equal(mprotect(heap, HEAP_BYTES, PROT_NONE), 0);
    take(1, 1, AMPLE_NS);
    assert_int_equal(census.samples, 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, map_heap, unmap_heap)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_type_that_lies_only_deep_in_a_range_has_its_share),
        TEST(a_pattern_cannot_keep_step_with_the_points),
        TEST(small_ranges_and_early_batches_are_not_favoured),
        TEST(data_that_looks_like_a_class_is_never_followed),
        TEST(forged_headers_cost_only_accuracy),
        TEST(without_the_runtimes_word_only_a_known_version_is_read),
        TEST(a_range_that_does_not_add_up_ends_all_reading),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
