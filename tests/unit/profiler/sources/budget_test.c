/* Plays long runs of GCs to the budget. It never forgets a leak, so only one test has the bound on. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "profiler/base/system.h"
#include "profiler/sources/budget.h"

#define MIB (INT64_C(1) << 20)

struct shape {
    uint8_t generation;
    int64_t pause_us;
    int64_t ranges_us;
    int64_t joins_us;
};

static struct run {
    int64_t taken[3];
    int64_t leaked_bytes;
    int64_t pause_ns;
    int64_t tracer_ns;
} run;

static void begin(struct options options)
{
    run = (struct run){0};
    budget_init(&options);
}

static void collect(struct shape gc, int32_t heaps)
{
    bool taken = !budget_ranges_refusal(gc.generation);
    struct costs costs = {{[COST_OTHER] = 20 * NS_PER_US,
                           [COST_RANGES] = taken ? gc.ranges_us * NS_PER_US : 0,
                           [COST_JOINS] = budget_refuses_joins() ? 0 : gc.joins_us * NS_PER_US}};
    int64_t tracer_ns = costs.ns[COST_OTHER] + costs.ns[COST_RANGES] + costs.ns[COST_JOINS];

    if (taken) {
        budget_note_walk(gc.generation, heaps, false);
        run.taken[gc.generation]++;
        run.leaked_bytes += (int64_t)heaps * (gc.generation == 2 ? 96 : 32);
    }
    budget_note_pause(gc.generation, taken, gc.pause_us * NS_PER_US + tracer_ns, costs);
    run.pause_ns += gc.pause_us * NS_PER_US + tracer_ns;
    run.tracer_ns += tracer_ns;
}

static void repeat(int times, struct shape gc, int32_t heaps)
{
    while (times-- > 0)
        collect(gc, heaps);
}

/* Quick young GCs, with a slow full one in each thousand. */
static void serve(int thousands, int32_t heaps)
{
    while (thousands-- > 0) {
        repeat(999, (struct shape){0, 300, 10, 0}, heaps);
        collect((struct shape){2, 200000, 50000, 0}, heaps);
    }
}

static void the_bound_holds_over_many_attaches_and_slow_gcs_keep_their_ranges(void **state)
{
    int64_t leaked_bytes = 0;

    for (int attach = 0; attach < 10; attach++) {
        begin((struct options){.range_limit = true});
        serve(100, 64);
        leaked_bytes += run.leaked_bytes;
        assert_int_equal(run.taken[2], 100);
        if (attach == 0)
            assert_in_range(run.taken[0], 3000, 5000);
        assert_int_equal(budget_ranges_refusal(0), TP_RANGES_MISSING_MEMORY);
    }
    assert_false(budget_is_spent());

    begin((struct options){.range_limit = true});
    repeat(1000, (struct shape){2, 200000, 50000, 0}, 256);
    assert_true(budget_is_spent());
    assert_in_range(leaked_bytes + run.leaked_bytes, 14 * MIB, 16 * MIB);

    begin((struct options){.range_limit = true});
    assert_int_equal(budget_ranges_refusal(2), TP_RANGES_MISSING_MEMORY);
}

static void the_bound_can_be_lifted(void **state)
{
    begin((struct options){.range_limit = false});
    serve(20, 64);
    assert_int_equal(run.taken[0] + run.taken[2], 20000);
    assert_true(run.leaked_bytes > 32 * MIB);
}

static void at_low_cost_tracing_takes_under_5_percent_and_each_kind_gets_some_ranges(void **state)
{
    static const int64_t ranges_percents[] = {10, 40, 100};

    for (size_t i = 0; i < sizeof ranges_percents / sizeof *ranges_percents; i++) {
        begin((struct options){.low_range_cost = true, .joins = JOINS_AUTO});
        for (int round = 0; round < 200; round++) {
            repeat(20, (struct shape){0, 2000, 20 * ranges_percents[i], 250}, 8);
            collect((struct shape){2, 90000, 900 * ranges_percents[i], 250}, 8);
        }
        assert_true(run.tracer_ns * 20 < run.pause_ns);
        assert_true(run.tracer_ns * 50 > run.pause_ns);
        assert_in_range(run.taken[0], 50, 2000);
        assert_in_range(run.taken[2], 5, 100);
    }
}

static void at_low_cost_cheap_ranges_are_all_taken(void **state)
{
    begin((struct options){.low_range_cost = true});
    repeat(5000, (struct shape){0, 100, 15, 0}, 1);
    repeat(100, (struct shape){2, 100000, 2000, 0}, 1);
    assert_int_equal(run.taken[0], 5000);
    assert_int_equal(run.taken[2], 100);
}

static void joins_last_until_they_prove_costly_unless_they_were_asked_for(void **state)
{
    const struct shape cheap = {1, 30000, 0, 300};
    const struct shape pinned = {1, 50000, 0, 45000};

    begin((struct options){.joins = JOINS_AUTO});
    repeat(10000, cheap, 2);
    assert_false(budget_refuses_joins());
    collect(pinned, 2);
    assert_true(budget_refuses_joins());
    repeat(10000, cheap, 2);
    assert_true(budget_refuses_joins());

    begin((struct options){.joins = JOINS_ON});
    repeat(10, pinned, 2);
    assert_false(budget_refuses_joins());
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bound_holds_over_many_attaches_and_slow_gcs_keep_their_ranges),
        cmocka_unit_test(the_bound_can_be_lifted),
        cmocka_unit_test(at_low_cost_tracing_takes_under_5_percent_and_each_kind_gets_some_ranges),
        cmocka_unit_test(at_low_cost_cheap_ranges_are_all_taken),
        cmocka_unit_test(joins_last_until_they_prove_costly_unless_they_were_asked_for),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
