/* Ranges in each form that the runtime has must come out as they went in, however many there are. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "profiler/emit/process.h"
#include "profiler/trace/collections.h"
#include "profiler/trace/ranges.h"
#include "tests/unit/profiler/listen.h"

#define MOST ((size_t)3 * PACKING_MAX_RANGES)
#define GC 7

static const size_t counts[] = {1, PACKING_MAX_RANGES - 1, PACKING_MAX_RANGES, PACKING_MAX_RANGES + 1, MOST};

static struct {
    struct range ranges[MOST + PACKING_MAX_RANGES];
    size_t count;
    enum range_kind kind;
    struct tp_gc_totals totals;
} heard;

static void hear_ranges(enum range_kind kind, uint64_t gc, uint32_t count, const uint64_t *words,
                        uint32_t word_count)
{
    assert_int_equal(gc, GC);
    assert_in_range(heard.count + count, 1, MOST);
    assert_true(packing_decode(kind, words, word_count, count, heard.ranges + heard.count));
    heard.count += count;
    heard.kind = kind;
}

static void hear_moved(void *data, uint64_t process, uint32_t tid, uint64_t gc, uint32_t count,
                       uint8_t legacy, const uint64_t *words, uint32_t word_count)
{
    hear_ranges(RANGE_MOVED, gc, count, words, word_count);
}

static void hear_surviving(void *data, uint64_t process, uint32_t tid, uint64_t gc, uint32_t count,
                           uint8_t legacy, const uint64_t *words, uint32_t word_count)
{
    hear_ranges(RANGE_SURVIVING, gc, count, words, word_count);
}

static void hear_end(void *data, uint64_t process, uint32_t tid, uint64_t gc, uint8_t generation,
                     const struct tp_gc_totals *totals)
{
    heard.totals = *totals;
}

static struct range nth_range(enum range_kind kind, size_t row)
{
    uint64_t old_start = 0x7f0000000000 + row * 4096;

    return (struct range){old_start, kind == RANGE_MOVED ? 0x7e0000000000 + row * 1024 : old_start,
                          24 + row % 97 * 8};
}

static void begin_gc(void)
{
    memset(&heard, 0, sizeof heard);
    collections_init();
    collections_begin(GC, 2, TP_GC_BLOCKING, 0);
    collections_add_region(0, 0x7f0000000000, 1 << 30);
}

static void end_gc(void)
{
    collections_work_done(1, true);
    collections_add_region(1, 0x7e0000000000, 1 << 30);
    collections_end(GC);
}

static void send_arrays(enum range_kind kind, size_t count)
{
    uintptr_t old_starts[MOST], new_starts[MOST];
    size_t lengths[MOST];

    for (size_t row = 0; row < count; row++) {
        struct range range = nth_range(kind, row);
        old_starts[row] = range.old_start, new_starts[row] = range.new_start, lengths[row] = range.length;
    }
    ranges_from_arrays(kind, count, old_starts, new_starts, lengths);
}

static void send_legacy_arrays(enum range_kind kind, size_t count)
{
    uintptr_t old_starts[MOST], new_starts[MOST];
    uint32_t lengths[MOST];

    for (size_t row = 0; row < count; row++) {
        struct range range = nth_range(kind, row);
        old_starts[row] = range.old_start, new_starts[row] = range.new_start, lengths[row] = range.length;
    }
    ranges_from_legacy_arrays(kind, count, old_starts, new_starts, lengths);
}

/* An event's entries are not aligned, and those of surviving ranges have no new start. */
static void send_event(enum range_kind kind, size_t count)
{
    size_t stride = kind == RANGE_MOVED ? 24 : 16;
    uint8_t *payload = malloc(2 + count * stride);

    for (size_t row = 0; row < count; row++) {
        struct range range = nth_range(kind, row);
        uint64_t entry[] = {range.old_start, kind == RANGE_MOVED ? range.new_start : range.length,
                            range.length};
        memcpy(payload + 2 + row * stride, entry, stride);
    }
    ranges_from_event(kind, count, payload + 2, count * stride);
    free(payload);
}

static void expect_all(enum range_kind kind, size_t count)
{
    uint64_t bytes = 0;

    assert_int_equal(heard.count, count);
    assert_int_equal(heard.kind, kind);
    for (size_t row = 0; row < count; row++) {
        struct range range = nth_range(kind, row);
        assert_memory_equal(&heard.ranges[row], &range, sizeof range);
        bytes += range.length;
    }
    assert_int_equal(heard.totals.ranges_observed, 1);
    assert_int_equal(heard.totals.moved_ranges, kind == RANGE_MOVED ? count : 0);
    assert_int_equal(heard.totals.moved_bytes, kind == RANGE_MOVED ? bytes : 0);
    assert_int_equal(heard.totals.surviving_ranges, kind == RANGE_SURVIVING ? count : 0);
    assert_int_equal(heard.totals.surviving_bytes, kind == RANGE_SURVIVING ? bytes : 0);
}

static void check_form(void (*send)(enum range_kind, size_t))
{
    for (enum range_kind kind = RANGE_MOVED; kind <= RANGE_SURVIVING; kind++) {
        for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
            begin_gc();
            send(kind, counts[i]);
            end_gc();
            expect_all(kind, counts[i]);
        }
    }
}

static void arrays_come_out_whole(void **state)
{
    check_form(send_arrays);
}

static void legacy_arrays_come_out_whole(void **state)
{
    check_form(send_legacy_arrays);
}

static void events_come_out_whole(void **state)
{
    check_form(send_event);
}

static void an_event_that_is_a_byte_short_is_missed(void **state)
{
    static const uint8_t entries[2 * 24];

    begin_gc();
    ranges_from_event(RANGE_MOVED, 2, entries, sizeof entries - 1);
    end_gc();
    assert_int_equal(heard.count, 0);
    assert_int_equal(heard.totals.compacting, 1);
    assert_int_equal(heard.totals.ranges_observed, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arrays_come_out_whole),
        cmocka_unit_test(legacy_arrays_come_out_whole),
        cmocka_unit_test(events_come_out_whole),
        cmocka_unit_test(an_event_that_is_a_byte_short_is_missed),
    };

    gc_mode.range_source = TP_RANGES_EVENTS;
    LISTEN(pausetrace_packed, moved_ranges, hear_moved);
    LISTEN(pausetrace_packed, surviving_ranges, hear_surviving);
    LISTEN(pausetrace, gc_end, hear_end);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
