/* The runtime's walk and its pins, on a clock that the test moves. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "profiler/sources/other_sessions.h"
#include "profiler/trace/added_work.h"
#include "profiler/trace/collections.h"

struct gc_mode gc_mode;

static int64_t now_ns = NS_PER_S;
static uint64_t gc_number;
static bool shared;
static int64_t booked_ns;
static int64_t estimated_ns;

int64_t clock_ns(clockid_t clock)
{
    return now_ns;
}

uint64_t collections_current(void)
{
    return gc_number;
}

bool other_sessions_take_ranges(void)
{
    return shared;
}

struct span span_begin(void)
{
    return (struct span){.start_ns = now_ns, .start_cpu_ns = TP_UNKNOWN};
}

struct span span_begin_with_cpu(void)
{
    return span_begin();
}

struct span span_end(struct span span)
{
    booked_ns += now_ns - span.start_ns;
    estimated_ns += span.estimated_ns;
    return span_begin();
}

static void begin_gc(enum tp_range_source source)
{
    gc_mode.range_source = (uint8_t)source;
    gc_number++;
    booked_ns = estimated_ns = 0;
    now_ns += NS_PER_S;
}

/* The runtime takes 40 ns to find a range, and the profiler 10 to write it. */
static void walk(enum range_kind kind, size_t ranges, size_t batch)
{
    while (ranges) {
        size_t count = ranges < batch ? ranges : batch;
        now_ns += 40 * (int64_t)count;
        struct span span = added_work_batch_begin(count, false);
        now_ns += 10 * (int64_t)count;
        added_work_batch_end(span, kind, count);
        ranges -= count;
    }
}

static void a_walk_is_booked_and_the_work_between_two_is_not(void **state)
{
    begin_gc(TP_RANGES_EVENTS);
    walk(RANGE_SURVIVING, 100000, 4016);
    now_ns += 50 * NS_PER_MS;
    walk(RANGE_MOVED, 400000, 2677);
    assert_in_range(booked_ns, 24800 * NS_PER_US, 25100 * NS_PER_US);
    assert_in_range(estimated_ns, 1, 300 * NS_PER_US);

    begin_gc(TP_RANGES_CALLBACKS);
    walk(RANGE_MOVED, 512000, 512);
    assert_in_range(booked_ns, 25550 * NS_PER_US, 25650 * NS_PER_US);

    /* That walk ended on a full batch, and this one has a single batch, which is judged by their pace. */
    begin_gc(TP_RANGES_CALLBACKS);
    walk(RANGE_MOVED, 400, 512);
    assert_in_range(estimated_ns, 15500, 16500);
    assert_int_equal(booked_ns, estimated_ns + 4000);
}

static void a_walk_that_another_session_asks_for_is_not_booked(void **state)
{
    begin_gc(TP_RANGES_EVENTS);
    shared = true;
    walk(RANGE_MOVED, 100000, 2677);
    shared = false;
    assert_int_equal(booked_ns, NS_PER_MS);
}

static void pins_are_booked_but_not_what_lies_between_two_runs_of_them(void **state)
{
    begin_gc(TP_RANGES_EVENTS);
    for (int pin = 1; pin <= 20000; pin++) {
        now_ns += pin % 5000 ? 1100 : 30 * NS_PER_MS;
        added_work_pin();
    }
    now_ns += 30 * NS_PER_MS;
    added_work_roots_marked();
    assert_in_range(booked_ns, 19990 * NS_PER_US, 20000 * NS_PER_US);
    assert_in_range(estimated_ns, 3000, 5000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_walk_is_booked_and_the_work_between_two_is_not),
        cmocka_unit_test(a_walk_that_another_session_asks_for_is_not_booked),
        cmocka_unit_test(pins_are_booked_but_not_what_lies_between_two_runs_of_them),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
