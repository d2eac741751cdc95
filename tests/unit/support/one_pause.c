#include "tests/unit/support/one_pause.h"

#include <string.h>

struct simulation sim;

void at(double ms)
{
    sim_at(&sim, (int64_t)((START_MS + ms) * 1e6 + 0.5));
}

void assert_part(const struct pause *pause, enum part part, double ms)
{
    assert_int_equal(pause->parts_ns[part], (int64_t)(ms * 1e6 + 0.5));
}

void assert_warned(const char *text)
{
    LIST_EACH(const char *, warning, sim.report->warnings)
        if (strstr(*warning, text))
            return;
    fail_msg("no warning says '%s'", text);
}

void begin_with(struct trace_facts kernel, int64_t other, bool server)
{
    sim_init(&sim, &kernel, 2, 0);
    at(-1);
    sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    sim_switch(&sim, 1, 999, DEPARTURE_SLEPT, other);
    at(0);
    sim_suspend(&sim, 0, COLLECTOR, server);
}

void begin(int64_t other)
{
    begin_with(sim_kernel_facts(), other, false);
}

void suspended(enum tp_gc_kind kind)
{
    sim_moment(&sim, 0, COLLECTOR, RUNTIME_SUSPEND_END);
    sim_runtime(&sim, 0, COLLECTOR, (struct runtime_event){RUNTIME_GC_BEGIN, .gc = 1, .begin = {2, kind, 1}});
}

const struct pause *end_at(double ms)
{
    at(ms);
    sim_resume(&sim, 0, COLLECTOR);
    return sim_end(&sim);
}

void displace(double from_ms, int64_t by, double to_ms)
{
    at(from_ms);
    sim_switch(&sim, 0, COLLECTOR, DEPARTURE_PREEMPTED, by);
    at(to_ms);
    sim_switch(&sim, 0, by, DEPARTURE_PREEMPTED, COLLECTOR);
}

void poll_between(int from_ms, int to_ms)
{
    for (int ms = from_ms; ms < to_ms; ms++) {
        at(ms + 0.01);
        sim_switch(&sim, 0, COLLECTOR, DEPARTURE_SLEPT, IDLE_TID);
        at(ms + 0.99);
        sim_wake(&sim, 0, COLLECTOR, 0);
        sim_switch(&sim, 0, IDLE_TID, DEPARTURE_PREEMPTED, COLLECTOR);
    }
}

void signal_thread(int64_t tid)
{
    sim_sched(&sim, 0, (struct sched_event){SCHED_SIGNAL, .tid = tid});
}

void report_stop(int64_t tid, const char *name)
{
    sim_runtime(&sim, 1, tid, (struct runtime_event){RUNTIME_THREAD_SUSPENDED, .thread_name = name});
}

void tell_cgroup(struct tp_cgroup_counters counters)
{
    sim_runtime(&sim, 0, COLLECTOR, (struct runtime_event){RUNTIME_CGROUP_COUNTERS, .cgroup = counters});
}

void sample_cgroup(int64_t throttled_ms, int64_t periods)
{
    tell_cgroup((struct tp_cgroup_counters){20000, 100000, throttled_ms * MILLISECOND_NS, periods, 1});
}

void sample_thread(int64_t cpu_ms, int64_t delay_ms, int64_t sleeps)
{
    struct thread_counters counters = {.cpu_ns = cpu_ms * MILLISECOND_NS,
                                       .run_delay_ns = delay_ms * MILLISECOND_NS,
                                       .voluntary_switches = sleeps};

    sim_runtime(&sim, 0, COLLECTOR, (struct runtime_event){RUNTIME_THREAD_COUNTERS, .counters = counters});
}

int clear_simulation(G_GNUC_UNUSED void **state)
{
    sim_finish(&sim);
    sim = (struct simulation){0};
    return 0;
}
