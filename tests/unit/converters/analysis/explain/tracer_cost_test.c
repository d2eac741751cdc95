#include "converters/analysis/input.h"
#include "tests/unit/support/one_pause.h"

static void spend(double until_ms, double ms, double estimated_ms)
{
    at(until_ms);
    sim_runtime(&sim, 0, COLLECTOR,
                (struct runtime_event){RUNTIME_TRACER_TIME, .tracer = {(int64_t)(ms * 1e6), UNKNOWN,
                                                                       (int64_t)(estimated_ms * 1e6)}});
}

static void estimates_are_part_of_the_tracer_and_are_told_apart(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    spend(10, 3, 2);
    spend(14, 4, 0);
    const struct pause *pause = end_at(50);

    assert_part(pause, PART_TRACER, 7);
    assert_part(pause, PART_GC, 43);
    assert_int_equal(pause->tracer_estimated_ns, 2 * MILLISECOND_NS);
}

static void an_estimate_does_not_reach_back_into_what_was_measured(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    spend(8, 1, 0);
    spend(10, 4, 3);
    const struct pause *pause = end_at(50);

    assert_part(pause, PART_TRACER, 3);
    assert_int_equal(pause->tracer_estimated_ns, MILLISECOND_NS);
}

static void a_gc_that_tracing_set_off_is_all_the_tracers(G_GNUC_UNUSED void **state)
{
    struct trace_facts kernel = sim_kernel_facts();

    sim_init(&sim, &kernel, 1, 0);
    sim.runtime->facts.has_gc_detail = true;
    at(-1);
    sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    at(0);
    sim_suspend(&sim, 0, COLLECTOR, false);
    sim_moment(&sim, 0, COLLECTOR, RUNTIME_SUSPEND_END);
    sim_runtime(
        &sim, 0, COLLECTOR,
        (struct runtime_event){RUNTIME_GC_BEGIN, .gc = 1, .begin = {2, TP_GC_BLOCKING, 1, .by_tracer = 1}});
    displace(10, NEIGHBOUR, 15);
    const struct pause *pause = end_at(50);

    assert_part(pause, PART_TRACER, 50);
    assert_int_equal(list_length(pause->culprits), 0);
    assert_int_equal(pause->verdict, PART_TRACER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(estimates_are_part_of_the_tracer_and_are_told_apart),
        TEST(an_estimate_does_not_reach_back_into_what_was_measured),
        TEST(a_gc_that_tracing_set_off_is_all_the_tracers),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
