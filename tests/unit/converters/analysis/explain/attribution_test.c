/* Pauses with one known cause each. */
#include "tests/unit/support/one_pause.h"

static void a_fifth_of_the_pause_decides_the_verdict(G_GNUC_UNUSED void **state)
{
    struct pause pause = {.duration_ns = 100,
                          .parts_ns = {[PART_GC] = 62, [PART_RUNQUEUE] = 19, [PART_BLOCKED] = 19}};

    assert_int_equal(pause_verdict(&pause), PART_GC);
    pause.parts_ns[PART_BLOCKED]++;
    assert_int_equal(pause_verdict(&pause), PART_BLOCKED);
}

static void a_neighbour_is_named_and_an_idle_cpu_noticed(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    displace(10, NEIGHBOUR, 40);

    const struct pause *pause = end_at(50);
    assert_int_equal(pause->verdict, PART_RUNQUEUE);
    assert_string_equal(LIST_AT(pause->culprits, struct culprit, 0)->comm, "task900");
    assert_int_equal(pause->wait_cpu, 0);
    assert_int_equal(pause->idle_cpu_ns, 30 * MILLISECOND_NS);
}

static void time_in_the_profiler_is_the_tracers_only_while_on_a_cpu(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    displace(10, NEIGHBOUR, 40);
    at(41);
    sim_runtime(&sim, 0, COLLECTOR,
                (struct runtime_event){RUNTIME_TRACER_TIME, .tracer = {33 * MILLISECOND_NS, UNKNOWN}});

    const struct pause *pause = end_at(50);
    assert_part(pause, PART_TRACER, 3);
    assert_part(pause, PART_RUNQUEUE, 30);
}

static void a_sleep_in_the_profiler_is_the_tracers(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    poll_between(1, 6);
    at(6);
    sim_runtime(&sim, 0, COLLECTOR,
                (struct runtime_event){RUNTIME_TRACER_TIME, .tracer = {5 * MILLISECOND_NS, UNKNOWN}});
    assert_part(end_at(7), PART_TRACER, 5);
}

static void a_switch_that_the_kernel_dropped_blames_nobody(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    at(1);
    sim_switch(&sim, 0, COLLECTOR, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(3);
    sim_moment(&sim, 0, COLLECTOR, RUNTIME_TRACER_TIME);

    const struct pause *pause = end_at(50);
    assert_part(pause, PART_UNKNOWN, 2);
    assert_part(pause, PART_GC, 48);
    assert_null(pause->culprits);
}

static void interrupts_and_steal_are_shown_inside_the_gc_part(G_GNUC_UNUSED void **state)
{
    struct trace_facts kernel = sim_kernel_facts();

    kernel.has_interrupts = true;
    begin_with(kernel, IDLE_TID, false);
    sample_thread(0, 0, 0);
    suspended(TP_GC_BLOCKING);
    for (int step = 0; step < 4; step++) {
        at(1 + step);
        sim_sched(&sim, 0,
                  (struct sched_event){.type = step < 2 ? SCHED_INTERRUPT_ENTRY : SCHED_INTERRUPT_EXIT});
    }
    at(50);
    sample_thread(30, 0, 0);

    const struct pause *pause = end_at(50);
    assert_part(pause, PART_GC, 50);
    assert_int_equal(pause->interrupt_ns, 3 * MILLISECOND_NS);
    assert_int_equal(pause->steal_ns, 20 * MILLISECOND_NS);
}

static void a_neighbour_is_charged_only_outside_the_throttling(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    sample_cgroup(500, 7);
    suspended(TP_GC_BLOCKING);
    displace(4, NEIGHBOUR, 8);
    displace(20, NEIGHBOUR, 102);
    displace(106, NEIGHBOUR, 110);
    sample_cgroup(580, 8);

    const struct pause *pause = end_at(115);
    assert_part(pause, PART_THROTTLED, 80);
    assert_int_equal(LIST_AT(pause->culprits, struct culprit, 0)->ns, 10 * MILLISECOND_NS);
    assert_int_equal(pause->quota_us, 20000);
}

static void throttling_on_other_cpus_does_not_excuse_a_neighbour(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    sample_cgroup(0, 0);
    suspended(TP_GC_BLOCKING);
    displace(4, NEIGHBOUR, 8);
    displace(20, NEIGHBOUR, 100);
    displace(106, NEIGHBOUR, 110);
    sample_cgroup(160, 1);

    const struct pause *pause = end_at(115);
    assert_part(pause, PART_THROTTLED, 80);
    assert_part(pause, PART_RUNQUEUE, 8);
}

static void without_counters_an_idle_cpu_shows_throttling(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    displace(20, IDLE_TID, 100);
    assert_part(end_at(115), PART_THROTTLED, 80);
}

static void a_suspender_that_waits_for_the_background_thread_is_not_blocked(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BACKGROUND);
    at(1);
    sim_wake(&sim, 0, WORKER, 1);
    sim_switch(&sim, 1, IDLE_TID, DEPARTURE_PREEMPTED, WORKER);
    sim_switch(&sim, 0, COLLECTOR, DEPARTURE_SLEPT, IDLE_TID);
    at(9);
    sim_wake(&sim, 1, COLLECTOR, 0);
    sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    sim_sched(&sim, 1, (struct sched_event){SCHED_TASK, .tid = WORKER, .comm = ".NET BGC"});
    assert_part(end_at(10), PART_GC, 10);
}

static void without_joins_only_what_all_gc_threads_agree_on_counts(G_GNUC_UNUSED void **state)
{
    begin_with(sim_kernel_facts(), WORKER, true);
    sim_sched(&sim, 1, (struct sched_event){SCHED_TASK, .tid = WORKER, .comm = ".NET Server GC"});
    suspended(TP_GC_BLOCKING);
    displace(10, NEIGHBOUR, 15);
    at(20);
    sim_sched(&sim, 1, (struct sched_event){SCHED_SWITCH, .tid = WORKER, .departure = DEPARTURE_SLEPT});
    displace(30, NEIGHBOUR, 37);

    const struct pause *pause = end_at(40);
    assert_part(pause, PART_UNKNOWN, 5);
    assert_part(pause, PART_RUNQUEUE, 7);
    assert_part(pause, PART_GC, 28);
}

static void join(int64_t heap, int64_t id, enum tp_join_role role, bool end)
{
    struct thread_counters counters = {.cpu_ns = (sim.now_ns - START_MS * MILLISECOND_NS) / (heap + 1)};

    sim_runtime(&sim, heap, COLLECTOR + heap,
                (struct runtime_event){RUNTIME_JOIN, .join = {heap, id, role, end}});
    sim_runtime(&sim, heap, COLLECTOR + heap,
                (struct runtime_event){RUNTIME_THREAD_COUNTERS, .counters = counters});
}

/* Heap 1 arrives last, having lost its CPU for half of the time since the join before. */
static const struct pause *arrive_last_at(int64_t id, double first_ms)
{
    sim_finish(&sim);
    begin_with(sim_kernel_facts(), WORKER, true);
    suspended(TP_GC_BLOCKING);
    join(0, 3, TP_JOIN_WAITER, false);
    join(1, 3, TP_JOIN_LAST, false);
    join(1, 3, TP_JOIN_RESTART, false);
    at(0.01);
    join(0, 3, TP_JOIN_WAITER, true);
    at(10);
    sim_switch(&sim, 1, WORKER, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(60);
    sim_switch(&sim, 1, NEIGHBOUR, DEPARTURE_PREEMPTED, WORKER);
    at(first_ms);
    join(0, id, TP_JOIN_WAITER, false);
    at(100);
    join(1, id, TP_JOIN_LAST, false);
    join(1, id, TP_JOIN_RESTART, false);
    at(100.01);
    join(0, id, TP_JOIN_WAITER, true);
    return end_at(101);
}

static void a_thread_that_only_looked_for_marking_work_is_not_on_the_path(G_GNUC_UNUSED void **state)
{
    assert_part(arrive_last_at(4, 99), PART_RUNQUEUE, 0);
    assert_part(arrive_last_at(11, 99), PART_RUNQUEUE, 50);

    const struct pause *pause = arrive_last_at(4, 70);
    assert_part(pause, PART_RUNQUEUE, 50);
    assert_int_equal(pause->late_heap, 1);
    assert_int_equal(pause->late_heap_ns, 30 * MILLISECOND_NS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_fifth_of_the_pause_decides_the_verdict),
        TEST(a_neighbour_is_named_and_an_idle_cpu_noticed),
        TEST(time_in_the_profiler_is_the_tracers_only_while_on_a_cpu),
        TEST(a_sleep_in_the_profiler_is_the_tracers),
        TEST(a_switch_that_the_kernel_dropped_blames_nobody),
        TEST(interrupts_and_steal_are_shown_inside_the_gc_part),
        TEST(a_neighbour_is_charged_only_outside_the_throttling),
        TEST(throttling_on_other_cpus_does_not_excuse_a_neighbour),
        TEST(without_counters_an_idle_cpu_shows_throttling),
        TEST(a_suspender_that_waits_for_the_background_thread_is_not_blocked),
        TEST(without_joins_only_what_all_gc_threads_agree_on_counts),
        TEST(a_thread_that_only_looked_for_marking_work_is_not_on_the_path),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
