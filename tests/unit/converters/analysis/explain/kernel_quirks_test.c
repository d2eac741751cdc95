/* Kernels that count time in their own ways, traces with holes, and the tracer's own threads. */
#include "tests/unit/support/one_pause.h"

#define OMITS_BOTH (TP_CLOCK_OMITS_INTERRUPTS | TP_CLOCK_OMITS_STEAL)

/* The collector holds its CPU for 50 ms, of which its clock counts 30. Interrupts take 15. */
static const struct pause *play_shortfall(int64_t omissions, bool interrupts_traced)
{
    struct trace_facts kernel = sim_kernel_facts();

    kernel.has_interrupts = interrupts_traced;
    sim_finish(&sim);
    sim_init(&sim, &kernel, 2, 0);
    sim.cpu_clock_omits = omissions;
    at(-1);
    sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    at(0);
    sim_suspend(&sim, 0, COLLECTOR, false);
    sample_thread(0, 0, 0);
    suspended(TP_GC_BLOCKING);
    for (int step = 0; step < 2 && interrupts_traced; step++) {
        at(5 + 15 * step);
        sim_sched(&sim, 0, (struct sched_event){.type = step ? SCHED_INTERRUPT_EXIT : SCHED_INTERRUPT_ENTRY});
    }
    at(50);
    sample_thread(30, 0, 0);
    return end_at(50);
}

static void interrupts_are_not_called_steal(G_GNUC_UNUSED void **state)
{
    assert_int_equal(play_shortfall(TP_CLOCK_OMITS_STEAL, true)->steal_ns, 20 * MILLISECOND_NS);
    assert_int_equal(play_shortfall(OMITS_BOTH, true)->steal_ns, 5 * MILLISECOND_NS);

    const struct pause *pause = play_shortfall(TP_CLOCK_OMITS_INTERRUPTS, false);
    assert_int_equal(pause->steal_ns, 0);
    assert_int_equal(pause->interrupt_ns, 20 * MILLISECOND_NS);

    pause = play_shortfall(OMITS_BOTH, false);
    assert_int_equal(pause->steal_ns, UNKNOWN);
    assert_int_equal(pause->interrupt_ns, UNKNOWN);
    assert_int_equal(pause->off_clock_ns, 20 * MILLISECOND_NS);
}

/* The collector sleeps for 30 ms, and its counters have that as run delay. */
static const struct pause *play_sleep(int64_t wakes_on, bool migration_traced)
{
    sim_finish(&sim);
    begin(IDLE_TID);
    sample_thread(0, 0, 0);
    suspended(TP_GC_BLOCKING);
    at(10);
    sim_switch(&sim, 0, COLLECTOR, DEPARTURE_HELD, IDLE_TID);
    if (migration_traced)
        sim_sched(&sim, 1, (struct sched_event){SCHED_MIGRATE, .tid = COLLECTOR, .to_cpu = wakes_on});
    at(40);
    sim_wake(&sim, 0, COLLECTOR, wakes_on);
    sim_switch(&sim, wakes_on, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    at(50);

    struct thread_counters counters = {
        .cpu_ns = 20 * MILLISECOND_NS, .run_delay_ns = 30 * MILLISECOND_NS, .voluntary_switches = 1};
    sim_runtime(&sim, wakes_on, COLLECTOR,
                (struct runtime_event){RUNTIME_THREAD_COUNTERS, .counters = counters});
    sim_resume(&sim, wakes_on, COLLECTOR);
    return sim_end(&sim);
}

static void the_run_delay_of_a_sleeper_that_was_moved_does_not_overrule_the_trace(G_GNUC_UNUSED void **state)
{
    assert_part(play_sleep(1, true), PART_BLOCKED, 30);
    assert_part(play_sleep(1, false), PART_BLOCKED, 30);
    assert_int_equal(play_sleep(0, false)->evidence, EVIDENCE_COUNTERS);
}

/* The suspender's first sample is late, so the start of the pause is booked as an edge and as a heap's leg.
 */
static void time_that_is_counted_twice_favours_no_part(G_GNUC_UNUSED void **state)
{
    struct runtime_event sample = {RUNTIME_THREAD_COUNTERS, .counters = {0}};

    begin_with((struct trace_facts){0}, IDLE_TID, true);
    suspended(TP_GC_BLOCKING);
    sim_runtime(&sim, 1, WORKER, sample);
    at(0.1);
    sample_thread(0, 0, 0);
    sim_runtime(&sim, 0, COLLECTOR, (struct runtime_event){RUNTIME_JOIN, .join = {0, 11, TP_JOIN_WAITER}});
    at(1);
    sample.counters = (struct thread_counters){.cpu_ns = 600000, .run_delay_ns = 400000};
    sim_runtime(&sim, 1, WORKER, sample);
    sim_runtime(&sim, 1, WORKER, (struct runtime_event){RUNTIME_JOIN, .join = {1, 11, TP_JOIN_LAST}});
    sim_runtime(&sim, 1, WORKER, (struct runtime_event){RUNTIME_JOIN, .join = {1, 11, TP_JOIN_RESTART}});
    at(1.000001);
    sample_thread(0, 0, 1);

    const struct pause *pause = end_at(1.000001);
    assert_in_range(pause->parts_ns[PART_GC], 500000, 500001);
    assert_in_range(pause->parts_ns[PART_RUNQUEUE], 300000, 300001);
    assert_in_range(pause->parts_ns[PART_UNKNOWN], 199998, 200001);
}

static void a_hole_in_one_cpu_leaves_the_waits_for_another_known(G_GNUC_UNUSED void **state)
{
    for (int wrapped = 0; wrapped < 2; wrapped++) {
        sim_finish(&sim);
        begin(IDLE_TID);
        if (wrapped)
            sched_log_cover(sim.kernel->kernel_trace.log, 1, (struct span){900 * MILLISECOND_NS, FOREVER});
        else
            sched_log_lose(sim.kernel->kernel_trace.log, 1, (struct span){0, 900 * MILLISECOND_NS});
        suspended(TP_GC_BLOCKING);
        displace(10, NEIGHBOUR, 40);

        const struct pause *pause = end_at(50);
        assert_part(pause, PART_RUNQUEUE, 30);
        assert_int_equal(LIST_AT(pause->culprits, struct culprit, 0)->tid, NEIGHBOUR);
    }
}

static void a_wait_that_may_have_ended_in_the_hole_is_unknown(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    at(10);
    sim_switch(&sim, 0, COLLECTOR, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(15);
    sched_log_lose(sim.kernel->kernel_trace.log, 1, (struct span){sim.now_ns, 135 * MILLISECOND_NS});
    at(40);
    sim_sched(&sim, 0, (struct sched_event){SCHED_MIGRATE, .tid = COLLECTOR, .from_cpu = 1, .to_cpu = 0});
    sim_switch(&sim, 0, NEIGHBOUR, DEPARTURE_PREEMPTED, COLLECTOR);

    const struct pause *pause = end_at(50);
    assert_part(pause, PART_RUNQUEUE, 5);
    assert_part(pause, PART_UNKNOWN, 25);
}

static enum culprit_kind kind_of(int64_t tid, const char *comm, const char *program)
{
    sim_finish(&sim);
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    displace(10, tid, 40);

    int64_t pid = tid == NATIVE ? SIM_PID : tid - 1;
    struct sched_event names[] = {{SCHED_TASK, .tid = pid, .pid = pid, .comm = program},
                                  {SCHED_TASK, .tid = tid, .pid = pid, .comm = comm}};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        analysis_add_sched_event(sim.analysis, sim.kernel, &names[i]);
    return LIST_AT(end_at(50)->culprits, struct culprit, 0)->kind;
}

static void the_tracers_threads_and_processes_are_a_kind_of_their_own(G_GNUC_UNUSED void **state)
{
    assert_int_equal(kind_of(NATIVE, "pausetrace-pipe", "shop"), CULPRIT_TRACER);
    assert_int_equal(kind_of(NATIVE, "pausetrace", "shop"), CULPRIT_TRACER);
    assert_int_equal(kind_of(NATIVE, "shop-ust", "shop"), CULPRIT_TRACER);
    assert_int_equal(kind_of(NATIVE, "perf", "shop"), CULPRIT_OWN);
    assert_int_equal(kind_of(NATIVE, "pausetrace-demo", "pausetrace-demo"), CULPRIT_OWN);
    assert_int_equal(kind_of(NEIGHBOUR, "Client manageme", "lttng-sessiond"), CULPRIT_TRACER);
    assert_int_equal(kind_of(NEIGHBOUR, "perf_5.10", "perf_5.10"), CULPRIT_TRACER);
    assert_int_equal(kind_of(NEIGHBOUR, "perf", "backup"), CULPRIT_PROCESS);
    assert_int_equal(kind_of(NEIGHBOUR, "pausetrace-pipe", "other-shop"), CULPRIT_TRACER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(interrupts_are_not_called_steal),
        TEST(the_run_delay_of_a_sleeper_that_was_moved_does_not_overrule_the_trace),
        TEST(time_that_is_counted_twice_favours_no_part),
        TEST(a_hole_in_one_cpu_leaves_the_waits_for_another_known),
        TEST(a_wait_that_may_have_ended_in_the_hole_is_unknown),
        TEST(the_tracers_threads_and_processes_are_a_kind_of_their_own),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
