/* Quotas that are out of sight, or whose count is a sum over many CPUs. */
#include "tests/unit/support/one_pause.h"

#define NO_KERNEL_TRACE ((struct trace_facts){0})

static void sample_own_cgroup(int64_t throttled_ms)
{
    tell_cgroup((struct tp_cgroup_counters){UNKNOWN, 0, throttled_ms * MILLISECOND_NS, UNKNOWN, 1});
}

/* Ten periods. In each the collector runs for 5 ms, loses 2 to a neighbour, and is throttled for 15. */
static const struct pause *play_unseen_quota(struct trace_facts kernel, int64_t counted_ms)
{
    sim_finish(&sim);
    begin_with(kernel, IDLE_TID, false);
    sample_own_cgroup(0);
    sample_thread(0, 0, 0);
    suspended(TP_GC_BLOCKING);
    for (int ms = 0; ms < 220; ms += 22) {
        displace(ms + 2, NEIGHBOUR, ms + 4);
        displace(ms + 7, NEIGHBOUR, ms + 22);
    }
    sample_thread(50, 170, 0);
    sample_own_cgroup(counted_ms);
    return end_at(220);
}

static void a_quota_out_of_sight_is_found_by_the_cgroups_own_count(G_GNUC_UNUSED void **state)
{
    const struct trace_facts kernels[] = {sim_kernel_facts(), NO_KERNEL_TRACE};

    for (size_t i = 0; i < G_N_ELEMENTS(kernels); i++) {
        const struct pause *pause = play_unseen_quota(kernels[i], 150);
        assert_part(pause, PART_THROTTLED, 150);
        assert_part(pause, PART_RUNQUEUE, 20);
        assert_int_equal(pause->quota_us, UNKNOWN);
        assert_false(pause->quota_possible);
    }
}

static void with_no_periods_a_count_that_is_too_large_leaves_short_waits_alone(G_GNUC_UNUSED void **state)
{
    assert_part(play_unseen_quota(sim_kernel_facts(), 600), PART_RUNQUEUE, 20);
}

static const struct pause *play_wait(struct trace_facts kernel, struct tp_cgroup_counters cgroup, int64_t by)
{
    sim_finish(&sim);
    begin_with(kernel, IDLE_TID, false);
    tell_cgroup(cgroup);
    sample_thread(0, 0, 0);
    suspended(TP_GC_BLOCKING);
    displace(10, by, 40);
    at(50);
    sample_thread(20, 30, 0);
    tell_cgroup(cgroup);
    return end_at(50);
}

static void a_quota_that_cannot_be_ruled_out_is_said_to_be_possible(G_GNUC_UNUSED void **state)
{
    const struct trace_facts kernels[] = {sim_kernel_facts(), NO_KERNEL_TRACE};
    const struct tp_cgroup_counters none = {.all_seen = 1};
    const struct tp_cgroup_counters blind = {UNKNOWN, 0, UNKNOWN, UNKNOWN, 0};
    const struct tp_cgroup_counters inner_only = {50000, 100000, 0, 0, 0};

    for (size_t i = 0; i < G_N_ELEMENTS(kernels); i++) {
        assert_false(play_wait(kernels[i], none, NEIGHBOUR)->quota_possible);
        assert_true(play_wait(kernels[i], blind, NEIGHBOUR)->quota_possible);
        assert_true(play_wait(kernels[i], inner_only, NEIGHBOUR)->quota_possible);
    }
    assert_false(play_wait(sim_kernel_facts(), blind, NATIVE)->quota_possible);

    const struct pause *pause = play_wait(sim_kernel_facts(), inner_only, IDLE_TID);
    assert_part(pause, PART_THROTTLED, 30);
    assert_int_equal(pause->quota_us, UNKNOWN);
}

static void a_second_throttling_in_one_period_counts(G_GNUC_UNUSED void **state)
{
    const int64_t others[] = {IDLE_TID, NEIGHBOUR};

    for (size_t i = 0; i < G_N_ELEMENTS(others); i++) {
        sim_finish(&sim);
        begin(IDLE_TID);
        sample_cgroup(0, 0);
        suspended(TP_GC_BLOCKING);
        displace(10, others[i], 40);
        displace(42, others[i], 90);
        sample_cgroup(78, 1);
        assert_part(end_at(100), PART_THROTTLED, 78);
    }
}

static void the_sibling_that_uses_up_a_shared_quota_is_waited_for(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    sample_cgroup(0, 0);
    suspended(TP_GC_BLOCKING);
    at(10);
    sim_switch(&sim, 0, COLLECTOR, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(30);
    sim_switch(&sim, 0, NEIGHBOUR, DEPARTURE_PREEMPTED, IDLE_TID);
    at(50);
    sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(65);
    sim_switch(&sim, 0, NEIGHBOUR, DEPARTURE_PREEMPTED, IDLE_TID);
    at(90);
    sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    sample_cgroup(45, 2);

    const struct pause *pause = end_at(100);
    assert_part(pause, PART_THROTTLED, 45);
    assert_part(pause, PART_RUNQUEUE, 35);
}

static void a_count_that_is_a_little_short_blames_no_bystander(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    sample_cgroup(0, 0);
    suspended(TP_GC_BLOCKING);
    at(10);
    sim_switch(&sim, 0, COLLECTOR, DEPARTURE_PREEMPTED, IDLE_TID);
    at(40);
    sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(43);
    sim_switch(&sim, 0, NEIGHBOUR, DEPARTURE_SLEPT, IDLE_TID);
    at(90);
    sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    sample_cgroup(77, 1);

    assert_part(end_at(100), PART_THROTTLED, 80);
}

/* The count leaves out the time that the CPU took to wake, so the first wait uses up more than its share. */
static void a_woken_thread_that_waits_as_long_as_a_throttled_one_is_throttled_too(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    sample_cgroup(0, 0);
    suspended(TP_GC_BLOCKING);
    at(10);
    sim_switch(&sim, 0, COLLECTOR, DEPARTURE_PREEMPTED, IDLE_TID);
    at(40);
    sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    for (int start = 50, length = 20; start <= 80; start += 30, length = 2) {
        at(start);
        sim_switch(&sim, 0, COLLECTOR, DEPARTURE_SLEPT, IDLE_TID);
        at(start + 1);
        sim_wake(&sim, 0, COLLECTOR, 0);
        at(start + 1 + length);
        sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    }
    sample_cgroup(44, 2);

    const struct pause *pause = end_at(100);
    assert_part(pause, PART_THROTTLED, 50);
    assert_part(pause, PART_RUNQUEUE, 2);
}

static void tell_heap(int heap, enum tp_join_role role, bool end, int64_t delay_ms)
{
    int64_t delay_ns = delay_ms * MILLISECOND_NS;
    struct thread_counters counters = {.cpu_ns = sim.now_ns - delay_ns, .run_delay_ns = delay_ns};

    sim_runtime(&sim, heap, COLLECTOR + heap,
                (struct runtime_event){RUNTIME_JOIN, .join = {heap, 11, role, end}});
    sim_runtime(&sim, heap, COLLECTOR + heap,
                (struct runtime_event){RUNTIME_THREAD_COUNTERS, .counters = counters});
}

/* All heaps are throttled for 3 ms while `meanwhile` runs, and then heap 0 loses 40 ms to a neighbour. */
static const struct pause *play_heaps(struct trace_facts kernel, int heaps, int64_t meanwhile)
{
    sim_finish(&sim);
    sim_init(&sim, &kernel, heaps, 0);
    at(-1);
    for (int heap = 0; heap < heaps; heap++)
        sim_switch(&sim, heap, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR + heap);
    at(0);
    sim_suspend(&sim, 0, COLLECTOR, true);
    sample_cgroup(0, 0);
    suspended(TP_GC_BLOCKING);
    for (int heap = 0; heap < heaps; heap++)
        tell_heap(heap, TP_JOIN_WAITER, true, 0);
    at(2);
    for (int heap = 0; heap < heaps; heap++)
        sim_switch(&sim, heap, COLLECTOR + heap, DEPARTURE_PREEMPTED,
                   meanwhile ? meanwhile + heap : IDLE_TID);
    at(5);
    for (int heap = 0; heap < heaps; heap++)
        sim_switch(&sim, heap, meanwhile ? meanwhile + heap : IDLE_TID, DEPARTURE_PREEMPTED,
                   COLLECTOR + heap);
    at(6);
    for (int heap = 1; heap < heaps; heap++)
        tell_heap(heap, TP_JOIN_WAITER, false, 3);
    displace(7, NEIGHBOUR, 47);
    at(50);
    tell_heap(0, TP_JOIN_LAST, false, 43);
    tell_heap(0, TP_JOIN_RESTART, false, 43);
    sample_cgroup(3 * (int64_t)heaps, 1);
    return end_at(50);
}

static void a_brief_throttling_of_many_heaps_does_not_swallow_a_neighbour(G_GNUC_UNUSED void **state)
{
    for (int heaps = 2; heaps <= 64; heaps *= 2) {
        assert_part(play_heaps(sim_kernel_facts(), heaps, IDLE_TID), PART_RUNQUEUE, 40);
        assert_part(play_heaps(sim_kernel_facts(), heaps, 2000), PART_RUNQUEUE, 40);
        assert_part(play_heaps(NO_KERNEL_TRACE, heaps, IDLE_TID), PART_RUNQUEUE, 40);
    }
}

static void threads_that_share_a_cpu_share_its_count(G_GNUC_UNUSED void **state)
{
    struct runtime_event sample = {RUNTIME_THREAD_COUNTERS, .counters = {0}};

    begin_with(NO_KERNEL_TRACE, IDLE_TID, false);
    sample_cgroup(0, 0);
    sample_thread(0, 0, 0);
    sim_runtime(&sim, 0, WORKER, sample);
    suspended(TP_GC_BLOCKING);
    at(100);
    sample.counters.run_delay_ns = 95 * MILLISECOND_NS;
    sim_runtime(&sim, 0, WORKER, sample);
    sample_thread(15, 85, 0);
    sample_cgroup(80, 1);
    assert_part(end_at(100), PART_THROTTLED, 80);
}

static void throttle(double ms, int64_t group, int64_t cpu, bool throttled)
{
    at(ms);
    sim_sched(
        &sim, 1,
        (struct sched_event){.type = SCHED_THROTTLE, .group = group, .to_cpu = cpu, .throttled = throttled});
}

/* No counter shows the quota. Another cgroup, and ours on another CPU, are throttled while the neighbour
 * runs. */
static void begin_seeing_throttles(void)
{
    struct trace_facts kernel = sim_kernel_facts();

    kernel.has_throttles = true;
    begin_with(kernel, IDLE_TID, false);
    sim_sched(&sim, 0,
              (struct sched_event){.type = SCHED_TASK, .tid = COLLECTOR, .cgroup = "/a", .group = 5});
    suspended(TP_GC_BLOCKING);
}

static void a_trace_that_shows_throttling_is_taken_at_its_word(G_GNUC_UNUSED void **state)
{
    begin_seeing_throttles();
    throttle(10, 5, 0, true);
    sim_switch(&sim, 0, COLLECTOR, DEPARTURE_PREEMPTED, NEIGHBOUR);
    throttle(30, 5, 0, false);
    throttle(31, 6, 0, true);
    throttle(32, 5, 1, true);
    at(45);
    sim_switch(&sim, 0, NEIGHBOUR, DEPARTURE_PREEMPTED, COLLECTOR);

    const struct pause *pause = end_at(50);
    assert_part(pause, PART_THROTTLED, 20);
    assert_part(pause, PART_RUNQUEUE, 15);
    assert_false(pause->quota_possible);
}

static void the_time_that_an_idle_cpu_takes_to_wake_after_throttling_is_throttled(G_GNUC_UNUSED void **state)
{
    begin_seeing_throttles();
    throttle(10, 5, 0, true);
    sim_switch(&sim, 0, COLLECTOR, DEPARTURE_PREEMPTED, IDLE_TID);
    throttle(20, 5, 0, false);
    throttle(23, 5, 0, true);
    throttle(30, 5, 0, false);
    at(34);
    sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(40);
    sim_switch(&sim, 0, NEIGHBOUR, DEPARTURE_PREEMPTED, COLLECTOR);

    const struct pause *pause = end_at(50);
    assert_part(pause, PART_THROTTLED, 24);
    assert_part(pause, PART_RUNQUEUE, 6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_quota_out_of_sight_is_found_by_the_cgroups_own_count),
        TEST(with_no_periods_a_count_that_is_too_large_leaves_short_waits_alone),
        TEST(a_quota_that_cannot_be_ruled_out_is_said_to_be_possible),
        TEST(a_second_throttling_in_one_period_counts),
        TEST(the_sibling_that_uses_up_a_shared_quota_is_waited_for),
        TEST(a_count_that_is_a_little_short_blames_no_bystander),
        TEST(a_woken_thread_that_waits_as_long_as_a_throttled_one_is_throttled_too),
        TEST(a_brief_throttling_of_many_heaps_does_not_swallow_a_neighbour),
        TEST(a_trace_that_shows_throttling_is_taken_at_its_word),
        TEST(the_time_that_an_idle_cpu_takes_to_wake_after_throttling_is_throttled),
        TEST(threads_that_share_a_cpu_share_its_count),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
