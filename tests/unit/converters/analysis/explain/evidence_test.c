/* Counters, and evidence that is missing, foreign or contradicted. */
#include "tests/unit/support/one_pause.h"

static void counters_tell_steal_from_sleep(G_GNUC_UNUSED void **state)
{
    for (int sleeps = 0; sleeps < 2; sleeps++) {
        sim_finish(&sim);
        begin_with((struct trace_facts){0}, IDLE_TID, false);
        sample_thread(0, 0, 0);
        suspended(TP_GC_BLOCKING);
        at(50);
        sample_thread(20, 0, sleeps);

        const struct pause *pause = end_at(50);
        assert_int_equal(pause->best_evidence, EVIDENCE_COUNTERS);
        assert_part(pause, PART_BLOCKED, sleeps ? 30 : 0);
        assert_int_equal(pause->steal_ns, sleeps ? 0 : 30 * MILLISECOND_NS);
    }
}

static void a_preemption_in_mid_sample_is_not_taken_for_steal(G_GNUC_UNUSED void **state)
{
    begin_with((struct trace_facts){0}, IDLE_TID, false);
    sample_thread(0, 0, 0);
    suspended(TP_GC_BLOCKING);
    at(8);
    sample_thread(2, 0, 0);
    sim_runtime(&sim, 0, COLLECTOR,
                (struct runtime_event){RUNTIME_TRACER_TIME, .tracer = {6 * MILLISECOND_NS, UNKNOWN}});
    assert_part(end_at(8), PART_UNKNOWN, 6);
}

static void counters_overrule_a_trace_that_missed_the_wait(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    sample_thread(0, 0, 0);
    suspended(TP_GC_BLOCKING);
    at(50);
    sample_thread(20, 30, 0);

    const struct pause *pause = end_at(50);
    assert_int_equal(pause->evidence, EVIDENCE_COUNTERS);
    assert_int_equal(pause->best_evidence, sim_kernel_facts().evidence);
    assert_part(pause, PART_RUNQUEUE, 30);
    assert_warned("contradicts");
}

static void a_trace_of_another_boot_or_clock_is_named_and_not_joined(G_GNUC_UNUSED void **state)
{
    struct trace_facts kernels[] = {sim_kernel_facts(), sim_kernel_facts(), sim_kernel_facts()};
    const char *const warnings[] = {"another boot", "-k mono", "wall clock"};

    kernels[0].boot_id = g_intern_string("another");
    kernels[1].monotonic = false;
    kernels[2].epoch_offset_ns = 1000 * MILLISECOND_NS;
    for (size_t i = 0; i < G_N_ELEMENTS(kernels); i++) {
        sim_finish(&sim);
        begin_with(kernels[i], IDLE_TID, false);
        suspended(TP_GC_BLOCKING);
        assert_part(end_at(50), PART_UNKNOWN, 50);
        assert_warned(warnings[i]);
    }
}

static void time_past_the_end_of_the_kernel_trace_is_unknown(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    at(20);
    sched_log_cover(sim.kernel->kernel_trace.log, 0, (struct span){0, sim.now_ns});

    const struct pause *pause = end_at(50);
    assert_part(pause, PART_GC, 20);
    assert_part(pause, PART_UNKNOWN, 30);
}

static void an_end_is_not_paired_with_the_start_of_an_earlier_pause(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    at(500);
    sim_runtime(&sim, 0, COLLECTOR, (struct runtime_event){RUNTIME_GC_END, .gc = 2});
    sim_runtime(&sim, 0, COLLECTOR,
                (struct runtime_event){RUNTIME_RESUME_BEGIN, .resume = {3 * MILLISECOND_NS, 0}});

    const struct pause *pause = sim_end(&sim);
    assert_int_equal(pause->duration_ns, 3 * MILLISECOND_NS);
    assert_int_equal(pause->verdict, PART_UNKNOWN);
}

static void a_wait_between_measuring_a_pause_and_ending_it_is_part_of_it(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    displace(3, NEIGHBOUR, 12);
    sim_runtime(&sim, 0, COLLECTOR,
                (struct runtime_event){RUNTIME_RESUME_BEGIN, .resume = {3 * MILLISECOND_NS, 0}});
    assert_part(sim_end(&sim), PART_RUNQUEUE, 9);
}

static void a_pause_with_no_end_is_marked(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    at(2);
    suspended(TP_GC_BLOCKING);

    const struct pause *pause = sim_end(&sim);
    assert_true(pause->unfinished);
    assert_int_equal(pause->duration_ns, 2 * MILLISECOND_NS);
    assert_int_equal(pause->resume_ns, UNKNOWN);
    assert_false(LIST_AT(pause->gcs, struct gc, 0)->ranges_complete);
    assert_int_equal(LIST_AT(pause->gcs, struct gc, 0)->moved_ranges, UNKNOWN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(counters_tell_steal_from_sleep),
        TEST(a_preemption_in_mid_sample_is_not_taken_for_steal),
        TEST(counters_overrule_a_trace_that_missed_the_wait),
        TEST(a_trace_of_another_boot_or_clock_is_named_and_not_joined),
        TEST(time_past_the_end_of_the_kernel_trace_is_unknown),
        TEST(an_end_is_not_paired_with_the_start_of_an_earlier_pause),
        TEST(a_wait_between_measuring_a_pause_and_ending_it_is_part_of_it),
        TEST(a_pause_with_no_end_is_marked),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
