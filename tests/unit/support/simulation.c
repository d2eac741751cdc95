#include "tests/unit/support/simulation.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#define INITIAL_PID_NAMESPACE 4026531836
#define THREADS 100

struct trace_facts sim_kernel_facts(void)
{
    return (struct trace_facts){
        .path = "perf.data",
        .evidence = EVIDENCE_PERF,
        .monotonic = true,
        .system_wide = true,
        .has_wakeups = true,
        .has_signals = true,
    };
}

void sim_init(struct simulation *sim, const struct trace_facts *kernel, int cpus, int64_t tid_shift)
{
    *sim = (struct simulation){
        .analysis = analysis_create(&(struct analysis_options){EVIDENCE_LTTNG, INT64_MAX, UNKNOWN}),
        .tid_shift = tid_shift,
        .threads = THREADS,
    };
    sim->runtime = analysis_add_input(sim->analysis, &(struct trace_facts){.path = "ust", .monotonic = true});
    sim->kernel = analysis_add_input(sim->analysis, kernel);
    for (int cpu = 0; cpu < cpus && sim->kernel->kernel_trace.log; cpu++)
        sched_log_cover(sim->kernel->kernel_trace.log, cpu, (struct span){0, FOREVER});
}

void sim_finish(struct simulation *sim)
{
    report_destroy(sim->report);
    analysis_destroy(sim->analysis);
}

void sim_at(struct simulation *sim, int64_t time_ns)
{
    assert_true(time_ns >= sim->now_ns);
    analysis_advance(sim->analysis, sim->now_ns = time_ns);
}

void sim_runtime(struct simulation *sim, int64_t cpu, int64_t tid, struct runtime_event event)
{
    event.time_ns = sim->now_ns;
    event.cpu = cpu;
    event.tid = tid - sim->tid_shift;
    event.pid = SIM_PID - sim->tid_shift;
    if (event.type == RUNTIME_THREAD_COUNTERS)
        event.counters.subject = event.tid;
    analysis_add_runtime_event(sim->analysis, sim->runtime, &event);
}

void sim_sched(struct simulation *sim, int64_t cpu, struct sched_event event)
{
    event.time_ns = sim->now_ns;
    event.cpu = cpu;
    event.pid = event.tid >= SIM_PID && event.tid < SIM_PID + sim->threads ? SIM_PID : event.tid;
    analysis_add_sched_event(sim->analysis, sim->kernel, &event);
}

void sim_switch(struct simulation *sim, int64_t cpu, int64_t from, enum departure departure, int64_t to)
{
    g_autofree char *comm = g_strdup_printf("task%d", (int)from);

    sim_sched(sim, cpu,
              (struct sched_event){SCHED_SWITCH, .tid = from, .comm = comm, .departure = departure,
                                   .next_tid = to});
}

void sim_wake(struct simulation *sim, int64_t by_cpu, int64_t tid, int64_t to_cpu)
{
    sim_sched(sim, by_cpu, (struct sched_event){SCHED_WAKE, .tid = tid, .to_cpu = to_cpu});
}

void sim_moment(struct simulation *sim, int64_t cpu, int64_t tid, enum runtime_event_type type)
{
    sim_runtime(sim, cpu, tid, (struct runtime_event){.type = type});
}

void sim_suspend(struct simulation *sim, int64_t cpu, int64_t tid, bool server)
{
    struct process_facts about = {
        .pid_namespace = INITIAL_PID_NAMESPACE + sim->tid_shift,
        .boot_id = "this boot",
        .server_gc = server,
        .cpu_clock_omits = sim->cpu_clock_omits,
    };

    sim_runtime(sim, cpu, tid,
                (struct runtime_event){RUNTIME_SUSPEND_BEGIN, .suspend_reason = TP_SUSPEND_GC});
    sim_runtime(sim, cpu, tid, (struct runtime_event){RUNTIME_PROCESS, .about = about});
}

void sim_resume(struct simulation *sim, int64_t cpu, int64_t tid)
{
    sim_moment(sim, cpu, tid, RUNTIME_RESUME_BEGIN);
    sim_moment(sim, cpu, tid, RUNTIME_RESUME_END);
}

const struct pause *sim_end(struct simulation *sim)
{
    struct pause pause;

    sim->report = report_create();
    analysis_advance(sim->analysis, FOREVER);
    while (analysis_take_pause(sim->analysis, &pause)) {
        int64_t sum_ns = 0;
        for (enum part part = PART_GC; part < PART_COUNT; part++) {
            assert_true(pause.parts_ns[part] >= 0);
            sum_ns += pause.parts_ns[part];
        }
        assert_int_equal(sum_ns, pause.duration_ns);
        *LIST_ADD(sim->report->pauses, struct pause) = pause;
    }
    analysis_summarise(sim->analysis, sim->report);
    assert_non_null(sim->report->pauses);
    return LIST_AT(sim->report->pauses, struct pause, 0);
}
