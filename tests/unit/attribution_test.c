/* Pauses with one known cause each, in the shapes that the real runtime and kernel give them. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "tests/unit/stage.h"

#define COLLECTOR STAGE_PID
#define WORKER (STAGE_PID + 1)
#define NATIVE (STAGE_PID + 2)
#define NEIGHBOUR 900
#define START_MS 100

static struct stage stage;

/* Times are milliseconds from the start of the pause. */
static void at(double ms)
{
    stage_at(&stage, (int64_t)((START_MS + ms) * 1e6 + 0.5));
}

static void assert_part(const struct pause *pause, enum part part, double ms)
{
    assert_int_equal(pause->parts_ns[part], (int64_t)(ms * 1e6 + 0.5));
}

static void assert_warned(const char *text)
{
    LIST_EACH(const char *, warning, stage.report->warnings)
        if (strstr(*warning, text))
            return;
    fail_msg("no warning says '%s'", text);
}

/* The collector runs on CPU 0, and `other` on CPU 1. */
static void begin_with(struct trace_facts kernel, int64_t other, bool server)
{
    stage_init(&stage, &kernel, 2, 0);
    at(-1);
    stage_switch(&stage, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    stage_switch(&stage, 1, 999, DEPARTURE_SLEPT, other);
    at(0);
    stage_suspend(&stage, 0, COLLECTOR, server);
}

static void begin(int64_t other)
{
    begin_with(stage_kernel_facts(), other, false);
}

static void suspended(enum tp_gc_kind kind)
{
    stage_moment(&stage, 0, COLLECTOR, RUNTIME_SUSPEND_END);
    stage_runtime(&stage, 0, COLLECTOR,
                  (struct runtime_event){RUNTIME_GC_BEGIN, .gc = 1, .begin = {2, kind, 1}});
}

static const struct pause *end_at(double ms)
{
    at(ms);
    stage_resume(&stage, 0, COLLECTOR);
    return stage_end(&stage);
}

static void displace(double from_ms, int64_t by, double to_ms)
{
    at(from_ms);
    stage_switch(&stage, 0, COLLECTOR, DEPARTURE_PREEMPTED, by);
    at(to_ms);
    stage_switch(&stage, 0, by, DEPARTURE_PREEMPTED, COLLECTOR);
}

/* The suspender looks at the other threads once a millisecond. */
static void poll_between(int from_ms, int to_ms)
{
    for (int ms = from_ms; ms < to_ms; ms++) {
        at(ms + 0.01);
        stage_switch(&stage, 0, COLLECTOR, DEPARTURE_SLEPT, IDLE_TID);
        at(ms + 0.99);
        stage_wake(&stage, 0, COLLECTOR, 0);
        stage_switch(&stage, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    }
}

static void signal_thread(int64_t tid)
{
    stage_sched(&stage, 0, (struct sched_event){SCHED_SIGNAL, .tid = tid});
}

static void report_stop(int64_t tid, const char *name)
{
    stage_runtime(&stage, 1, tid, (struct runtime_event){RUNTIME_THREAD_SUSPENDED, .thread_name = name});
}

static void sample_cgroup(int64_t throttled_ms, int64_t periods)
{
    struct tp_cgroup_counters counters = {20000, 100000, throttled_ms * MILLISECOND, periods};

    stage_runtime(&stage, 0, COLLECTOR, (struct runtime_event){RUNTIME_CGROUP_COUNTERS, .cgroup = counters});
}

static void sample_thread(int64_t cpu_ms, int64_t delay_ms, int64_t sleeps)
{
    struct thread_counters counters = {
        .cpu_ns = cpu_ms * MILLISECOND, .run_delay_ns = delay_ms * MILLISECOND, .voluntary_switches = sleeps};

    stage_runtime(&stage, 0, COLLECTOR,
                  (struct runtime_event){RUNTIME_THREAD_COUNTERS, .counters = counters});
}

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
    assert_int_equal(pause->idle_cpu_ns, 30 * MILLISECOND);
}

static void time_in_the_profiler_is_the_tracers_only_while_on_a_cpu(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    displace(10, NEIGHBOUR, 40);
    at(41);
    stage_runtime(&stage, 0, COLLECTOR,
                  (struct runtime_event){RUNTIME_TRACER_TIME, .tracer = {33 * MILLISECOND, UNKNOWN}});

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
    stage_runtime(&stage, 0, COLLECTOR,
                  (struct runtime_event){RUNTIME_TRACER_TIME, .tracer = {5 * MILLISECOND, UNKNOWN}});
    assert_part(end_at(7), PART_TRACER, 5);
}

static void a_switch_that_the_kernel_dropped_blames_nobody(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    at(1);
    stage_switch(&stage, 0, COLLECTOR, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(3);
    stage_moment(&stage, 0, COLLECTOR, RUNTIME_TRACER_TIME);

    const struct pause *pause = end_at(50);
    assert_part(pause, PART_UNKNOWN, 2);
    assert_part(pause, PART_GC, 48);
    assert_null(pause->culprits);
}

static void interrupts_and_steal_are_shown_inside_the_gc_part(G_GNUC_UNUSED void **state)
{
    struct trace_facts kernel = stage_kernel_facts();

    kernel.has_interrupts = true;
    begin_with(kernel, IDLE_TID, false);
    sample_thread(0, 0, 0);
    suspended(TP_GC_BLOCKING);
    for (int step = 0; step < 4; step++) {
        at(1 + step);
        stage_sched(&stage, 0,
                    (struct sched_event){.type = step < 2 ? SCHED_INTERRUPT_ENTRY : SCHED_INTERRUPT_EXIT});
    }
    at(50);
    sample_thread(30, 0, 0);

    const struct pause *pause = end_at(50);
    assert_part(pause, PART_GC, 50);
    assert_int_equal(pause->interrupt_ns, 3 * MILLISECOND);
    assert_int_equal(pause->steal_ns, 20 * MILLISECOND);
}

static void a_thread_back_from_native_code_is_not_the_straggler(G_GNUC_UNUSED void **state)
{
    begin(WORKER);
    signal_thread(WORKER);
    poll_between(0, 20);
    at(20);
    report_stop(WORKER, "slow one");
    stage_wake(&stage, 1, NATIVE, 1);
    stage_switch(&stage, 1, WORKER, DEPARTURE_SLEPT, NATIVE);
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
    stage_switch(&stage, 1, WORKER, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(20.02);
    suspended(TP_GC_BLOCKING);
    at(23);
    stage_switch(&stage, 1, NEIGHBOUR, DEPARTURE_PREEMPTED, WORKER);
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
    stage_switch(&stage, 1, NEIGHBOUR, DEPARTURE_PREEMPTED, WORKER);
    at(20.01);
    stage_switch(&stage, 1, WORKER, DEPARTURE_SLEPT, NEIGHBOUR);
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
    stage_switch(&stage, 1, WORKER, DEPARTURE_SLEPT, NEIGHBOUR);
    suspended(TP_GC_BLOCKING);
    at(10);
    stage_resume(&stage, 0, COLLECTOR);
    stage_wake(&stage, 0, WORKER, 1);
    at(17);
    stage_switch(&stage, 1, NEIGHBOUR, DEPARTURE_PREEMPTED, WORKER);
    stage_moment(&stage, 1, WORKER, RUNTIME_THREAD_RESUMED);

    const struct pause *pause = stage_end(&stage);
    assert_int_equal(pause->verdict, PART_GC);
    assert_int_equal(pause->restart_wait_ns, 7 * MILLISECOND);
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
    assert_int_equal(LIST_AT(pause->culprits, struct culprit, 0)->ns, 10 * MILLISECOND);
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
    stage_wake(&stage, 0, WORKER, 1);
    stage_switch(&stage, 1, IDLE_TID, DEPARTURE_PREEMPTED, WORKER);
    stage_switch(&stage, 0, COLLECTOR, DEPARTURE_SLEPT, IDLE_TID);
    at(9);
    stage_wake(&stage, 1, COLLECTOR, 0);
    stage_switch(&stage, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    stage_sched(&stage, 1, (struct sched_event){SCHED_TASK, .tid = WORKER, .comm = ".NET BGC"});
    assert_part(end_at(10), PART_GC, 10);
}

static void without_joins_only_what_all_gc_threads_agree_on_counts(G_GNUC_UNUSED void **state)
{
    begin_with(stage_kernel_facts(), WORKER, true);
    stage_sched(&stage, 1, (struct sched_event){SCHED_TASK, .tid = WORKER, .comm = ".NET Server GC"});
    suspended(TP_GC_BLOCKING);
    displace(10, NEIGHBOUR, 15);
    at(20);
    stage_sched(&stage, 1, (struct sched_event){SCHED_SWITCH, .tid = WORKER, .departure = DEPARTURE_SLEPT});
    displace(30, NEIGHBOUR, 37);

    const struct pause *pause = end_at(40);
    assert_part(pause, PART_UNKNOWN, 5);
    assert_part(pause, PART_RUNQUEUE, 7);
    assert_part(pause, PART_GC, 28);
}

static void join(int64_t heap, int64_t id, enum tp_join_role role, bool end)
{
    struct thread_counters counters = {.cpu_ns = (stage.now_ns - START_MS * MILLISECOND) / (heap + 1)};

    stage_runtime(&stage, heap, COLLECTOR + heap,
                  (struct runtime_event){RUNTIME_JOIN, .join = {heap, id, role, end}});
    stage_runtime(&stage, heap, COLLECTOR + heap,
                  (struct runtime_event){RUNTIME_THREAD_COUNTERS, .counters = counters});
}

/* Heap 1 arrives last, having lost its CPU for half of the time since the join before. */
static const struct pause *arrive_last_at(int64_t id, double first_ms)
{
    stage_finish(&stage);
    begin_with(stage_kernel_facts(), WORKER, true);
    suspended(TP_GC_BLOCKING);
    join(0, 3, TP_JOIN_WAITER, false);
    join(1, 3, TP_JOIN_LAST, false);
    join(1, 3, TP_JOIN_RESTART, false);
    at(0.01);
    join(0, 3, TP_JOIN_WAITER, true);
    at(10);
    stage_switch(&stage, 1, WORKER, DEPARTURE_PREEMPTED, NEIGHBOUR);
    at(60);
    stage_switch(&stage, 1, NEIGHBOUR, DEPARTURE_PREEMPTED, WORKER);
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
    assert_int_equal(pause->late_heap_ns, 30 * MILLISECOND);
}

static void counters_tell_steal_from_sleep(G_GNUC_UNUSED void **state)
{
    for (int sleeps = 0; sleeps < 2; sleeps++) {
        stage_finish(&stage);
        begin_with((struct trace_facts){0}, IDLE_TID, false);
        sample_thread(0, 0, 0);
        suspended(TP_GC_BLOCKING);
        at(50);
        sample_thread(20, 0, sleeps);

        const struct pause *pause = end_at(50);
        assert_part(pause, PART_BLOCKED, sleeps ? 30 : 0);
        assert_int_equal(pause->steal_ns, sleeps ? 0 : 30 * MILLISECOND);
    }
}

static void a_preemption_in_mid_sample_is_not_taken_for_steal(G_GNUC_UNUSED void **state)
{
    begin_with((struct trace_facts){0}, IDLE_TID, false);
    sample_thread(0, 0, 0);
    suspended(TP_GC_BLOCKING);
    at(8);
    sample_thread(2, 0, 0);
    stage_runtime(&stage, 0, COLLECTOR,
                  (struct runtime_event){RUNTIME_TRACER_TIME, .tracer = {6 * MILLISECOND, UNKNOWN}});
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
    assert_part(pause, PART_RUNQUEUE, 30);
    assert_warned("contradicts");
}

static void a_trace_of_another_boot_or_clock_is_named_and_not_joined(G_GNUC_UNUSED void **state)
{
    struct trace_facts kernels[] = {stage_kernel_facts(), stage_kernel_facts(), stage_kernel_facts()};
    const char *const warnings[] = {"another boot", "-k mono", "wall clock"};

    kernels[0].boot_id = g_intern_string("another");
    kernels[1].monotonic = false;
    kernels[2].epoch_offset_ns = 1000 * MILLISECOND;
    for (size_t i = 0; i < G_N_ELEMENTS(kernels); i++) {
        stage_finish(&stage);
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
    sched_log_cover(stage.kernel->witness.log, 0, (struct span){0, stage.now_ns});

    const struct pause *pause = end_at(50);
    assert_part(pause, PART_GC, 20);
    assert_part(pause, PART_UNKNOWN, 30);
}

static void an_end_is_not_paired_with_the_start_of_an_earlier_pause(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    at(500);
    stage_runtime(&stage, 0, COLLECTOR, (struct runtime_event){RUNTIME_GC_END, .gc = 2});
    stage_runtime(&stage, 0, COLLECTOR,
                  (struct runtime_event){RUNTIME_RESUME_BEGIN, .resume = {3 * MILLISECOND, 0}});

    const struct pause *pause = stage_end(&stage);
    assert_int_equal(pause->duration_ns, 3 * MILLISECOND);
    assert_int_equal(pause->verdict, PART_UNKNOWN);
}

static void a_wait_between_measuring_a_pause_and_ending_it_is_part_of_it(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    suspended(TP_GC_BLOCKING);
    displace(3, NEIGHBOUR, 12);
    stage_runtime(&stage, 0, COLLECTOR,
                  (struct runtime_event){RUNTIME_RESUME_BEGIN, .resume = {3 * MILLISECOND, 0}});
    assert_part(stage_end(&stage), PART_RUNQUEUE, 9);
}

static void a_pause_with_no_end_is_marked(G_GNUC_UNUSED void **state)
{
    begin(IDLE_TID);
    at(2);
    suspended(TP_GC_BLOCKING);

    const struct pause *pause = stage_end(&stage);
    assert_true(pause->unfinished);
    assert_int_equal(pause->duration_ns, 2 * MILLISECOND);
    assert_int_equal(pause->resume_ns, UNKNOWN);
    assert_false(LIST_AT(pause->gcs, struct gc, 0)->ranges_complete);
    assert_int_equal(LIST_AT(pause->gcs, struct gc, 0)->moved_ranges, UNKNOWN);
}

static int clear_stage(G_GNUC_UNUSED void **state)
{
    stage_finish(&stage);
    stage = (struct stage){0};
    return 0;
}

#define TEST(name) cmocka_unit_test_teardown(name, clear_stage)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_fifth_of_the_pause_decides_the_verdict),
        TEST(a_neighbour_is_named_and_an_idle_cpu_noticed),
        TEST(time_in_the_profiler_is_the_tracers_only_while_on_a_cpu),
        TEST(a_sleep_in_the_profiler_is_the_tracers),
        TEST(a_switch_that_the_kernel_dropped_blames_nobody),
        TEST(interrupts_and_steal_are_shown_inside_the_gc_part),
        TEST(a_thread_back_from_native_code_is_not_the_straggler),
        TEST(a_straggler_may_report_after_the_suspension_is_complete),
        TEST(a_straggler_that_never_reports_is_known_by_its_signal),
        TEST(waiting_for_a_thread_that_cannot_be_named_is_unknown),
        TEST(a_starved_suspender_does_not_blame_the_thread_it_had_not_asked),
        TEST(the_wait_for_a_cpu_after_the_restart_is_reported),
        TEST(a_neighbour_is_charged_only_outside_the_throttling),
        TEST(throttling_on_other_cpus_does_not_excuse_a_neighbour),
        TEST(without_counters_an_idle_cpu_shows_throttling),
        TEST(a_suspender_that_waits_for_the_background_thread_is_not_blocked),
        TEST(without_joins_only_what_all_gc_threads_agree_on_counts),
        TEST(a_thread_that_only_looked_for_marking_work_is_not_on_the_path),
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
