/*
 * A pause of Server GC on a made-up host of any size, whose parts are known.
 *
 * With the arguments SHAPE CPUS HEAPS THREADS JOINS REPEATS it prints what that costs, for
 * tests/bench/large-host.
 */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

#include "tests/unit/support/one_pause.h"

#define HOG 900000
#define STRANGERS 1000000 /* Two for each CPU. */

/* What happens to each heap between two joins, in microseconds. */
#define WAKING_US 10
#define BRIEF_WAIT_US 50
#define LATE_WAIT_US 500
#define THROTTLE_US 3000

enum shape {
    SHAPE_TRACED,
    SHAPE_LOSSY, /* Each CPU that has no heap loses events between any two joins. */
    SHAPE_NO_JOINS,
    SHAPE_COUNTERS,
};

static const char *const shape_names[] = {"traced", "lossy", "no-joins", "counters", NULL};

static struct host {
    enum shape shape;
    int cpus;
    int heaps;
    int threads; /* The application's. */
    int joins;
    struct thread_counters *counters; /* By heap. */
    bool *waiting;
    bool *running;
} host;

static void pass_us(int64_t us)
{
    for (int heap = 0; heap < host.heaps; heap++) {
        host.counters[heap].cpu_ns += host.running[heap] * us * MICROSECOND_NS;
        host.counters[heap].run_delay_ns += host.waiting[heap] * us * MICROSECOND_NS;
    }
    sim_at(&sim, sim.now_ns + us * MICROSECOND_NS);
}

static void switch_on(int cpu, int64_t from, enum departure departure, int64_t to)
{
    sim_sched(&sim, cpu,
              (struct sched_event){SCHED_SWITCH, .tid = from, .departure = departure, .next_tid = to});
}

static void take_cpu(int heap, int64_t from)
{
    switch_on(heap, from, DEPARTURE_PREEMPTED, SIM_PID + heap);
    host.running[heap] = true;
    host.waiting[heap] = false;
}

static void leave_cpu(int heap, enum departure departure, int64_t to)
{
    switch_on(heap, SIM_PID + heap, departure, to);
    host.running[heap] = false;
    host.waiting[heap] = departure == DEPARTURE_PREEMPTED;
    host.counters[heap].voluntary_switches += departure != DEPARTURE_PREEMPTED;
}

static void sample(int heap)
{
    sim_runtime(&sim, heap, SIM_PID + heap,
                (struct runtime_event){RUNTIME_THREAD_COUNTERS, .counters = host.counters[heap]});
}

static void tell_join(int heap, int join, enum tp_join_role role, bool end)
{
    if (host.shape == SHAPE_NO_JOINS)
        return;
    sim_runtime(&sim, heap, SIM_PID + heap,
                (struct runtime_event){RUNTIME_JOIN, .join = {heap, 10 + (join + 20) % 20, role, end}});
    sample(heap);
}

/* Each of the application's threads runs once, on the CPUs that have no heap, and says something. */
static void run_threads(enum runtime_event_type type)
{
    int cpus = host.cpus - host.heaps;

    for (int first = 0; first < host.threads; first += cpus) {
        for (int step = 0; step < 3; step++) {
            for (int i = first; i < MIN(first + cpus, host.threads); i++) {
                int cpu = host.heaps + i - first;
                int64_t tid = SIM_PID + host.heaps + i;
                if (step == 0)
                    switch_on(cpu, STRANGERS + 2 * cpu, DEPARTURE_PREEMPTED, tid);
                else if (step == 1)
                    sim_moment(&sim, cpu, tid, type);
                else
                    switch_on(cpu, tid, DEPARTURE_SLEPT, STRANGERS + 2 * cpu);
            }
            pass_us(2);
        }
    }
}

static void release(int by, int join)
{
    for (int heap = 0; heap < host.heaps; heap++) {
        if (heap != by)
            sim_wake(&sim, by, SIM_PID + heap, heap);
        host.waiting[heap] = heap != by;
    }
    pass_us(WAKING_US);
    for (int heap = 0; heap < host.heaps; heap++) {
        if (heap != by) {
            take_cpu(heap, IDLE_TID);
            tell_join(heap, join, TP_JOIN_WAITER, true);
        }
    }
}

/* Strangers take every CPU for a while. */
static void crowd(int64_t us)
{
    for (int cpu = 0; cpu < host.cpus; cpu++) {
        if (cpu < host.heaps)
            leave_cpu(cpu, DEPARTURE_PREEMPTED, STRANGERS + 2 * cpu);
        else
            switch_on(cpu, STRANGERS + 2 * cpu, DEPARTURE_PREEMPTED, STRANGERS + 2 * cpu + 1);
        if (cpu >= host.heaps && host.shape == SHAPE_LOSSY)
            sched_log_lose(sim.kernel->kernel_trace.log, cpu, (struct span){sim.now_ns, sim.now_ns + 1000});
    }
    pass_us(us);
    for (int cpu = 0; cpu < host.cpus; cpu++) {
        if (cpu < host.heaps)
            take_cpu(cpu, STRANGERS + 2 * cpu);
        else
            switch_on(cpu, STRANGERS + 2 * cpu + 1, DEPARTURE_PREEMPTED, STRANGERS + 2 * cpu);
    }
}

static void work_until(int join)
{
    int late = 1 + join % MAX(host.heaps - 1, 1);

    pass_us(200);
    crowd(join == host.joins / 2 ? THROTTLE_US : BRIEF_WAIT_US);
    pass_us(200);
    for (int heap = 0; heap < host.heaps; heap++) {
        if (heap != late) {
            tell_join(heap, join, TP_JOIN_WAITER, false);
            leave_cpu(heap, DEPARTURE_SLEPT, IDLE_TID);
        }
    }
    leave_cpu(late, DEPARTURE_PREEMPTED, HOG);
    pass_us(LATE_WAIT_US);
    take_cpu(late, HOG);
    pass_us(200);
    tell_join(late, join, TP_JOIN_LAST, false);
    tell_join(late, join, TP_JOIN_RESTART, false);
    release(late, join);
}

static void boot(void)
{
    struct trace_facts kernel = sim_kernel_facts();

    if (host.shape == SHAPE_COUNTERS)
        kernel.evidence = EVIDENCE_NONE;
    sim_init(&sim, &kernel, host.cpus, 0);
    sim.threads = host.heaps + host.threads;
    at(0);
    for (int cpu = 0; cpu < host.cpus; cpu++)
        switch_on(cpu, HOG, DEPARTURE_SLEPT, cpu < host.heaps ? IDLE_TID : STRANGERS + 2 * cpu);
    for (int heap = 0; heap < host.heaps; heap++)
        sim_sched(&sim, 0, (struct sched_event){SCHED_TASK, .tid = SIM_PID + heap, .comm = ".NET Server GC"});
    take_cpu(0, IDLE_TID);
    pass_us(1);
}

static const struct pause *play(struct host shape)
{
    g_autofree struct thread_counters *counters = g_new0(struct thread_counters, shape.heaps);
    g_autofree bool *states = g_new0(bool, 2 * (size_t)shape.heaps);

    host = shape;
    host.counters = counters;
    host.waiting = states;
    host.running = states + host.heaps;
    sim_finish(&sim);
    boot();
    sim_suspend(&sim, 0, COLLECTOR, true);
    sample_cgroup(0, 0);
    sample(0);
    for (int i = 0; i < host.threads; i++)
        signal_thread(SIM_PID + host.heaps + i);
    run_threads(RUNTIME_THREAD_SUSPENDED);
    suspended(TP_GC_BLOCKING);
    release(0, -1);
    for (int join = 0; join < host.joins; join++)
        work_until(join);
    pass_us(100);
    sample(0);
    sample_cgroup((int64_t)host.heaps * THROTTLE_US / 1000, 1);
    sim_resume(&sim, 0, COLLECTOR);
    run_threads(RUNTIME_THREAD_RESUMED);
    return sim_end(&sim);
}

static void assert_exact(struct host shape)
{
    const struct pause *pause = play(shape);

    /* With no joins, the threads disagree while all but one are waking. */
    int64_t waking_us = shape.shape == SHAPE_NO_JOINS ? 0 : (shape.joins + 1) * WAKING_US;
    int64_t waits_us = (int64_t)shape.joins * (BRIEF_WAIT_US + LATE_WAIT_US) - BRIEF_WAIT_US + waking_us;
    int64_t found_ns = 0;
    LIST_EACH(const struct path_span, step, pause->path)
        if (step->part == PART_RUNQUEUE && step->start_ns >= pause->start_ns + pause->suspend_ns)
            found_ns += step->end_ns - step->start_ns;

    assert_int_equal(pause->evidence, EVIDENCE_PERF);
    assert_int_equal(pause->parts_ns[PART_THROTTLED], THROTTLE_US * MICROSECOND_NS);
    assert_int_equal(found_ns, waits_us * MICROSECOND_NS);
    assert_int_equal(LIST_AT(pause->culprits, struct culprit, 0)->tid, HOG);
    assert_int_equal(LIST_AT(pause->culprits, struct culprit, 0)->ns,
                     MICROSECOND_NS * LATE_WAIT_US * shape.joins);
}

static void a_large_host_gets_the_exact_parts(G_GNUC_UNUSED void **state)
{
    for (enum shape shape = SHAPE_TRACED; shape < SHAPE_COUNTERS; shape++)
        assert_exact((struct host){shape, 256, 128, 5000, .joins = 20});
}

static void its_counters_tell_the_quota_from_the_neighbours(G_GNUC_UNUSED void **state)
{
    const struct pause *pause = play((struct host){SHAPE_COUNTERS, 256, 128, 5000, .joins = 20});

    assert_int_equal(pause->verdict, PART_RUNQUEUE);
    assert_in_range(pause->parts_ns[PART_THROTTLED] / MICROSECOND_NS, THROTTLE_US - 100, THROTTLE_US + 100);
}

static void a_pause_may_have_over_a_million_events_and_any_number_of_heaps(G_GNUC_UNUSED void **state)
{
    assert_exact((struct host){SHAPE_NO_JOINS, 2048, 300, 100, .joins = 210});
    assert_true(sim.kernel->kernel_trace.log->entries->len > 1000000);
}

static int64_t peak_kib(void)
{
    struct rusage usage;

    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

/* Prints the least CPU time of the repeats in microseconds, and the growth of the peak memory in KiB. */
static int measure(char **words)
{
    struct host shape = {0};
    int *numbers[] = {&shape.cpus, &shape.heaps, &shape.threads, &shape.joins};
    int64_t least_us = INT64_MAX;
    int64_t grown_kib = UNKNOWN;

    while (shape_names[shape.shape + 1] && !g_str_equal(shape_names[shape.shape], words[0]))
        shape.shape++;
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        *numbers[i] = (int)strtol(words[i + 1], NULL, 10);
    play((struct host){shape.shape, 4, 3, 1, .joins = 2});

    int64_t before_kib = peak_kib();
    for (long repeats = strtol(words[5], NULL, 10); repeats > 0; repeats--) {
        /* Each repeat pays for fresh memory, as one report does. */
        clear_simulation(NULL);
        malloc_trim(0);
        clock_t start = clock();
        play(shape);
        least_us = MIN(least_us, clock() - start);
        if (grown_kib == UNKNOWN)
            grown_kib = peak_kib() - before_kib;
    }
    printf("%" G_GINT64_FORMAT " %" G_GINT64_FORMAT "\n", least_us, grown_kib);
    return clear_simulation(NULL);
}

int main(int count, char **words)
{
    const struct CMUnitTest tests[] = {
        TEST(a_large_host_gets_the_exact_parts),
        TEST(its_counters_tell_the_quota_from_the_neighbours),
        TEST(a_pause_may_have_over_a_million_events_and_any_number_of_heaps),
    };

    return count == 7 ? measure(words + 1) : cmocka_run_group_tests(tests, NULL, NULL);
}
