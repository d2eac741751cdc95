/*
 * Runs a GC on a made-up machine whose scheduler acts at random, keeps its own account of where the time
 * went, and checks the analysis against that account.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "tests/unit/support/random.h"
#include "tests/unit/support/simulation.h"

#define ROUNDS 400
#define MAX_CPUS_USED 4
#define MAX_HEAPS 4
#define THREADS 8 /* The heaps' first, then one of the application's, then strangers. */
#define TICK_NS (100 * MICROSECOND_NS)
#define WARM_UP_TICKS 30
#define NOBODY (-1)

enum evidence_given {
    GIVEN_ALL,
    GIVEN_WINDOW,      /* Before the pause, only each CPU's last switch. */
    GIVEN_LOSSY,       /* One CPU loses a stretch, and says so. */
    GIVEN_SILENT_LOSS, /* It does not say so. */
    GIVEN_COUNTERS,
};

struct account {
    int64_t parts_ns[PART_COUNT];
    int64_t culprits_ns[THREADS];
};

struct thread {
    int64_t tid;
    enum thread_state state;
    int cpu;
    int work;     /* Ticks on a CPU until its next join. */
    bool joining; /* It has arrived, and has not been released. */
    bool released;
    struct account since_release;
    struct thread_counters counters;
};

struct machine {
    struct simulation sim;
    enum evidence_given given;
    int cpus;
    int heaps;
    int running[MAX_CPUS_USED];
    struct thread threads[THREADS];
    struct span dropped;
    int lossy_cpu;
    int joins_left;
    bool paused;
    bool done;
    struct account truth;
};

static bool is_traced(const struct machine *machine, int cpu)
{
    return cpu != machine->lossy_cpu || !span_holds(machine->dropped, machine->sim.now_ns);
}

static int64_t tid_on(const struct machine *machine, int cpu)
{
    return machine->running[cpu] == NOBODY ? IDLE_TID : machine->threads[machine->running[cpu]].tid;
}

static void switch_cpu(struct machine *machine, int cpu, enum departure departure)
{
    int64_t from = tid_on(machine, cpu);
    int next = NOBODY;

    for (int i = 0, start = (int)random_between(0, THREADS - 1); i < THREADS && next == NOBODY; i++)
        if (machine->threads[(start + i) % THREADS].state == THREAD_RUNNABLE &&
            machine->threads[(start + i) % THREADS].cpu == cpu)
            next = (start + i) % THREADS;
    if (next == NOBODY && departure == DEPARTURE_PREEMPTED)
        return;

    if (machine->running[cpu] != NOBODY) {
        struct thread *leaving = &machine->threads[machine->running[cpu]];
        leaving->state = departure == DEPARTURE_PREEMPTED ? THREAD_RUNNABLE : THREAD_BLOCKED;
        leaving->counters.voluntary_switches += departure != DEPARTURE_PREEMPTED;
    }
    machine->running[cpu] = next;
    if (next != NOBODY)
        machine->threads[next].state = THREAD_RUNNING;
    if (is_traced(machine, cpu) && (machine->paused || machine->given != GIVEN_WINDOW))
        sim_switch(&machine->sim, cpu, from, departure, tid_on(machine, cpu));
}

static void wake(struct machine *machine, struct thread *thread, int by_cpu)
{
    int old_cpu = thread->cpu;

    thread->state = THREAD_RUNNABLE;
    thread->cpu = (int)random_between(0, machine->cpus - 1);
    if (!is_traced(machine, by_cpu) || (!machine->paused && machine->given == GIVEN_WINDOW))
        return;
    sim_wake(&machine->sim, by_cpu, thread->tid, old_cpu);
    if (old_cpu != thread->cpu)
        sim_sched(&machine->sim, by_cpu,
                  (struct sched_event){SCHED_MIGRATE, .tid = thread->tid, .from_cpu = old_cpu,
                                       .to_cpu = thread->cpu});
}

static void schedule_at_random(struct machine *machine)
{
    for (int cpu = 0; cpu < machine->cpus; cpu++) {
        int index = machine->running[cpu];
        int64_t dice = random_between(0, 9);
        if (index == NOBODY || dice < 3)
            switch_cpu(machine, cpu, DEPARTURE_PREEMPTED);
        else if (dice == 3 && index < machine->heaps && !machine->threads[index].joining)
            switch_cpu(machine, cpu, DEPARTURE_HELD);
        else if (dice == 3)
            switch_cpu(machine, cpu, DEPARTURE_SLEPT);
    }
}

static void wake_at_random(struct machine *machine)
{
    for (struct thread *thread = machine->threads; thread < machine->threads + THREADS; thread++)
        if (thread->state == THREAD_BLOCKED && !thread->joining && random_between(0, 3) == 0)
            wake(machine, thread, (int)random_between(0, machine->cpus - 1));
}

static void pass_time(struct machine *machine, int64_t ns)
{
    for (struct thread *thread = machine->threads; thread < machine->threads + machine->heaps; thread++) {
        struct account *account = &thread->since_release;
        if (thread->state == THREAD_RUNNING) {
            account->parts_ns[PART_GC] += ns;
            thread->counters.cpu_ns += ns;
        } else if (thread->state == THREAD_BLOCKED) {
            account->parts_ns[PART_BLOCKED] += ns;
        } else {
            account->parts_ns[PART_RUNQUEUE] += ns;
            thread->counters.run_delay_ns += ns;
            if (machine->running[thread->cpu] != NOBODY)
                account->culprits_ns[machine->running[thread->cpu]] += ns;
        }
    }
    sim_at(&machine->sim, machine->sim.now_ns + ns);
}

static void sample(struct machine *machine, const struct thread *thread)
{
    if (machine->given == GIVEN_COUNTERS)
        sim_runtime(&machine->sim, thread->cpu, thread->tid,
                    (struct runtime_event){RUNTIME_THREAD_COUNTERS, .counters = thread->counters});
}

static void tell_join(struct machine *machine, const struct thread *thread, enum tp_join_role role, bool end)
{
    struct join_facts join = {thread - machine->threads, machine->joins_left % 3, role, end};

    sim_runtime(&machine->sim, thread->cpu, thread->tid, (struct runtime_event){RUNTIME_JOIN, .join = join});
    sample(machine, thread);
}

/* Ends a phase, which the others spent waiting for `last`, and begins the next. */
static void next_phase(struct machine *machine, const struct thread *last)
{
    for (int part = 0; last && part < PART_COUNT; part++)
        machine->truth.parts_ns[part] += last->since_release.parts_ns[part];
    for (int i = 0; last && i < THREADS; i++)
        machine->truth.culprits_ns[i] += last->since_release.culprits_ns[i];

    for (struct thread *thread = machine->threads; thread < machine->threads + machine->heaps; thread++) {
        thread->since_release = (struct account){0};
        thread->work = (int)random_between(1, 20);
        thread->released = thread->joining;
        if (thread->joining && thread->state == THREAD_BLOCKED)
            wake(machine, thread, last ? last->cpu : thread->cpu);
        thread->joining = false;
    }
}

static void arrive(struct machine *machine, struct thread *thread)
{
    int waiting = 0;

    for (int heap = 0; heap < machine->heaps; heap++)
        waiting += machine->threads[heap].joining;
    if (waiting < machine->heaps - 1) {
        thread->joining = true;
        tell_join(machine, thread, TP_JOIN_WAITER, false);
        return;
    }
    tell_join(machine, thread, TP_JOIN_LAST, false);
    tell_join(machine, thread, TP_JOIN_RESTART, false);
    machine->joins_left--;
    next_phase(machine, thread);
}

static void collect(struct machine *machine)
{
    struct thread *suspender = machine->threads;

    for (struct thread *thread = suspender; thread < suspender + machine->heaps; thread++) {
        if (thread->state != THREAD_RUNNING || thread->joining)
            continue;
        if (thread->released) {
            thread->released = false;
            tell_join(machine, thread, TP_JOIN_WAITER, true);
        } else if (--thread->work <= 0 && machine->joins_left) {
            arrive(machine, thread);
            return;
        } else if (thread->work <= 0 && thread == suspender) {
            sample(machine, suspender);
            sim_resume(&machine->sim, suspender->cpu, suspender->tid);
            next_phase(machine, suspender);
            machine->done = true;
            return;
        }
    }
}

static void begin_pause(struct machine *machine)
{
    const struct thread *suspender = machine->threads;

    for (int cpu = 0; cpu < machine->cpus && machine->given == GIVEN_WINDOW; cpu++)
        sim_switch(&machine->sim, cpu, 999, DEPARTURE_SLEPT, tid_on(machine, cpu));
    pass_time(machine, 1);
    sim_suspend(&machine->sim, suspender->cpu, suspender->tid, machine->heaps > 1);
    sample(machine, suspender);
    sim_moment(&machine->sim, suspender->cpu, suspender->tid, RUNTIME_SUSPEND_END);
    machine->paused = true;
    next_phase(machine, NULL);
    for (int heap = 1; heap < machine->heaps; heap++)
        if (machine->threads[heap].state == THREAD_BLOCKED)
            wake(machine, &machine->threads[heap], suspender->cpu);

    if (machine->given == GIVEN_LOSSY || machine->given == GIVEN_SILENT_LOSS) {
        machine->lossy_cpu = (int)random_between(0, machine->cpus - 1);
        machine->dropped.start_ns = machine->sim.now_ns + random_between(1, 30 * TICK_NS);
        machine->dropped.end_ns = machine->dropped.start_ns + random_between(1, 30 * TICK_NS);
    }
    if (machine->given == GIVEN_LOSSY)
        sched_log_lose(machine->sim.kernel->kernel_trace.log, machine->lossy_cpu, machine->dropped);
}

static void build_machine(struct machine *machine, enum evidence_given given, int max_heaps)
{
    struct trace_facts kernel = sim_kernel_facts();

    *machine = (struct machine){.given = given, .lossy_cpu = NOBODY};
    machine->cpus = (int)random_between(1, MAX_CPUS_USED);
    machine->heaps = (int)random_between(1, max_heaps);
    machine->joins_left = machine->heaps > 1 ? (int)random_between(1, 6) : 0;
    if (given == GIVEN_COUNTERS)
        kernel.evidence = EVIDENCE_NONE;
    sim_init(&machine->sim, &kernel, machine->cpus, random_between(0, 1) * 90);
    for (int cpu = 0; cpu < machine->cpus; cpu++)
        machine->running[cpu] = NOBODY;
    for (int i = 0; i < THREADS; i++) {
        machine->threads[i].tid = i <= machine->heaps ? SIM_PID + i : 500 + i;
        machine->threads[i].state = THREAD_BLOCKED;
        sim_sched(&machine->sim, 0, (struct sched_event){SCHED_TASK, .tid = machine->threads[i].tid});
    }
}

static const struct pause *run_machine(struct machine *machine, unsigned round, enum evidence_given given,
                                       int max_heaps)
{
    random_seed(round);
    build_machine(machine, given, max_heaps);
    for (int tick = 0; !machine->done; tick++) {
        pass_time(machine, TICK_NS / 4);
        wake_at_random(machine);
        pass_time(machine, TICK_NS / 4);
        schedule_at_random(machine);
        pass_time(machine, TICK_NS / 2);
        if (machine->paused)
            collect(machine);
        else if (tick > WARM_UP_TICKS && machine->threads[0].state == THREAD_RUNNING)
            begin_pause(machine);
    }
    return sim_end(&machine->sim);
}

static int64_t blamed_ns(const struct pause *pause, int64_t tid)
{
    LIST_EACH(const struct culprit, culprit, pause->culprits)
        if (culprit->tid == tid)
            return culprit->ns;
    return 0;
}

static void check_exact(enum evidence_given given)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        struct machine machine;
        const struct pause *pause = run_machine(&machine, round, given, MAX_HEAPS);

        assert_int_equal(pause->evidence, EVIDENCE_PERF);
        assert_int_equal(pause->host_pid, SIM_PID);
        for (enum part part = PART_GC; part < PART_COUNT; part++)
            assert_int_equal(pause->parts_ns[part], machine.truth.parts_ns[part]);
        for (int i = 0; i < THREADS; i++)
            assert_int_equal(blamed_ns(pause, machine.threads[i].tid), machine.truth.culprits_ns[i]);
        LIST_EACH(const struct culprit, culprit, pause->culprits) {
            int64_t index = culprit->tid - SIM_PID;
            assert_int_equal(culprit->kind, index < machine.heaps    ? CULPRIT_GC
                                            : index == machine.heaps ? CULPRIT_OWN
                                                                     : CULPRIT_PROCESS);
        }
        sim_finish(&machine.sim);
    }
}

static void a_whole_trace_gives_the_exact_parts_and_culprits(G_GNUC_UNUSED void **state)
{
    check_exact(GIVEN_ALL);
}

static void so_does_one_that_skips_to_the_pause(G_GNUC_UNUSED void **state)
{
    check_exact(GIVEN_WINDOW);
}

static void lost_events_become_unknown_and_never_another_part(G_GNUC_UNUSED void **state)
{
    int64_t unknown_ns = 0;
    int64_t total_ns = 0;

    for (unsigned round = 0; round < ROUNDS * 4; round++) {
        struct machine machine;
        const struct pause *pause = run_machine(&machine, round, GIVEN_LOSSY, MAX_HEAPS);

        for (enum part part = PART_GC; part < PART_UNKNOWN; part++)
            assert_in_range(pause->parts_ns[part], 0, machine.truth.parts_ns[part]);
        for (int i = 0; i < THREADS; i++)
            assert_in_range(blamed_ns(pause, machine.threads[i].tid), 0, machine.truth.culprits_ns[i]);
        unknown_ns += pause->parts_ns[PART_UNKNOWN];
        total_ns += pause->duration_ns;
        sim_finish(&machine.sim);
    }
    assert_in_range(unknown_ns, total_ns / 50, total_ns / 3);
}

static void most_losses_that_are_not_reported_are_noticed(G_GNUC_UNUSED void **state)
{
    unsigned doubted = 0;

    for (unsigned round = 0; round < ROUNDS; round++) {
        struct machine machine;
        const struct pause *pause = run_machine(&machine, round, GIVEN_SILENT_LOSS, 1);

        doubted +=
            pause->parts_ns[PART_UNKNOWN] > 0 || pause->parts_ns[PART_GC] == machine.truth.parts_ns[PART_GC];
        sim_finish(&machine.sim);
    }
    assert_in_range(doubted, ROUNDS * 2 / 3, ROUNDS);
}

static void counters_give_the_exact_parts_of_one_collecting_thread(G_GNUC_UNUSED void **state)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        struct machine machine;
        const struct pause *pause = run_machine(&machine, round, GIVEN_COUNTERS, 1);

        assert_int_equal(pause->evidence, EVIDENCE_COUNTERS);
        assert_null(pause->culprits);
        for (enum part part = PART_GC; part < PART_COUNT; part++)
            assert_int_equal(pause->parts_ns[part], machine.truth.parts_ns[part]);
        sim_finish(&machine.sim);
    }
}

static void counters_of_several_stay_near_the_truth(G_GNUC_UNUSED void **state)
{
    int64_t excess_ns = 0;
    int64_t unknown_ns = 0;
    int64_t total_ns = 0;

    for (unsigned round = 0; round < ROUNDS; round++) {
        struct machine machine;
        const struct pause *pause = run_machine(&machine, round, GIVEN_COUNTERS, MAX_HEAPS);

        for (enum part part = PART_GC; part < PART_UNKNOWN; part++)
            excess_ns += MAX(pause->parts_ns[part] - machine.truth.parts_ns[part], 0);
        unknown_ns += pause->parts_ns[PART_UNKNOWN];
        total_ns += pause->duration_ns;
        sim_finish(&machine.sim);
    }
    assert_in_range(excess_ns, 0, total_ns / 50);
    assert_in_range(unknown_ns, 0, total_ns / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_whole_trace_gives_the_exact_parts_and_culprits),
        cmocka_unit_test(so_does_one_that_skips_to_the_pause),
        cmocka_unit_test(lost_events_become_unknown_and_never_another_part),
        cmocka_unit_test(most_losses_that_are_not_reported_are_noticed),
        cmocka_unit_test(counters_give_the_exact_parts_of_one_collecting_thread),
        cmocka_unit_test(counters_of_several_stay_near_the_truth),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
