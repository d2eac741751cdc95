/* Which thread a suspension waited for, and the restart. */
#include "tests/unit/support/one_pause.h"

static void a_thread_back_from_native_code_is_not_the_straggler(G_GNUC_UNUSED void **state)
{
    begin(WORKER);
    signal_thread(WORKER);
    poll_between(0, 20);
    at(20);
    report_stop(WORKER, "slow one");
    sim_wake(&sim, 1, NATIVE, 1);
    sim_switch(&sim, 1, WORKER, DEPARTURE_SLEPT, NATIVE);
    at(20.01);
    report_stop(NATIVE, "innocent");
    at(20.02);
    suspended(TP_GC_BLOCKING);

    const struct pause *pause = end_at(25);
    assert_part(pause, PART_STRAGGLER, 20);
    assert_string_equal(pause->last_to_stop.name, "slow one");
    assert_int_equal(pause->last_to_stop.state, THREAD_RUNNING);
}

static void a_straggler_may_report_after_the_suspension_is_complete(G_GNUC_UNUSED void **state)
{
    begin(WORKER);
    signal_thread(WORKER);
    poll_between(0, 20);
    at(20);
    sim_switch(&sim, 1, WORKER, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(20.02);
    suspended(TP_GC_BLOCKING);
    at(23);
    sim_switch(&sim, 1, NEIGHBOUR, DEPARTURE_PREEMPTED, WORKER);
    at(23.01);
    report_stop(WORKER, "slow one");

    const struct pause *pause = end_at(25);
    assert_part(pause, PART_STRAGGLER, 20);
    assert_string_equal(pause->last_to_stop.name, "slow one");
    assert_null(pause->culprits);
}

static void a_straggler_that_never_reports_is_known_by_its_signal(G_GNUC_UNUSED void **state)
{
    begin(NEIGHBOUR);
    signal_thread(WORKER);
    poll_between(0, 20);
    at(20);
    sim_switch(&sim, 1, NEIGHBOUR, DEPARTURE_PREEMPTED, WORKER);
    at(20.01);
    sim_switch(&sim, 1, WORKER, DEPARTURE_SLEPT, NEIGHBOUR);
    at(20.02);
    suspended(TP_GC_BLOCKING);

    const struct pause *pause = end_at(25);
    assert_part(pause, PART_RUNQUEUE, 20);
    assert_int_equal(LIST_AT(pause->culprits, struct culprit, 0)->tid, NEIGHBOUR);
    assert_int_equal(pause->last_to_stop.tid, WORKER);
    assert_int_equal(pause->last_to_stop.state, THREAD_RUNNABLE);
}

static void waiting_for_a_thread_that_cannot_be_named_is_unknown(G_GNUC_UNUSED void **state)
{
    begin(WORKER);
    poll_between(0, 20);
    at(20);
    suspended(TP_GC_BLOCKING);
    assert_int_equal(end_at(25)->verdict, PART_UNKNOWN);
}

static void a_starved_suspender_does_not_blame_the_thread_it_had_not_asked(G_GNUC_UNUSED void **state)
{
    begin(WORKER);
    displace(0.01, NEIGHBOUR, 20.01);
    at(20.02);
    signal_thread(WORKER);
    at(20.03);
    report_stop(WORKER, "prompt");
    suspended(TP_GC_BLOCKING);

    const struct pause *pause = end_at(25);
    assert_part(pause, PART_RUNQUEUE, 20);
    assert_part(pause, PART_STRAGGLER, 0.01);
}

static void the_wait_for_a_cpu_after_the_restart_is_reported(G_GNUC_UNUSED void **state)
{
    begin(WORKER);
    report_stop(WORKER, "");
    at(0.01);
    sim_switch(&sim, 1, WORKER, DEPARTURE_SLEPT, NEIGHBOUR);
    suspended(TP_GC_BLOCKING);
    at(10);
    sim_resume(&sim, 0, COLLECTOR);
    sim_wake(&sim, 0, WORKER, 1);
    at(17);
    sim_switch(&sim, 1, NEIGHBOUR, DEPARTURE_PREEMPTED, WORKER);
    sim_moment(&sim, 1, WORKER, RUNTIME_THREAD_RESUMED);

    const struct pause *pause = sim_end(&sim);
    assert_int_equal(pause->verdict, PART_GC);
    assert_int_equal(pause->restart_wait_ns, 7 * MILLISECOND_NS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_thread_back_from_native_code_is_not_the_straggler),
        TEST(a_straggler_may_report_after_the_suspension_is_complete),
        TEST(a_straggler_that_never_reports_is_known_by_its_signal),
        TEST(waiting_for_a_thread_that_cannot_be_named_is_unknown),
        TEST(a_starved_suspender_does_not_blame_the_thread_it_had_not_asked),
        TEST(the_wait_for_a_cpu_after_the_restart_is_reported),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
