#include "tests/unit/support/simulation.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#define INITIAL_PID_NAMESPACE 4026531836
#define THREADS 100

struct trace_facts stage_kernel_facts(void)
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

void stage_init(struct stage *stage, const struct trace_facts *kernel, int cpus, int64_t tid_shift)
{
    *stage = (struct stage){
        .analysis = analysis_create(&(struct analysis_options){EVIDENCE_LTTNG, INT64_MAX, UNKNOWN}),
        .tid_shift = tid_shift,
    };
    stage->runtime =
        analysis_add_input(stage->analysis, &(struct trace_facts){.path = "ust", .monotonic = true});
    stage->kernel = analysis_add_input(stage->analysis, kernel);
    for (int cpu = 0; cpu < cpus && stage->kernel->witness.log; cpu++)
        sched_log_cover(stage->kernel->witness.log, cpu, (struct span){0, FOREVER});
}

void stage_finish(struct stage *stage)
{
    report_destroy(stage->report);
    analysis_destroy(stage->analysis);
}

void stage_at(struct stage *stage, int64_t time_ns)
{
    assert_true(time_ns >= stage->now_ns);
    analysis_advance(stage->analysis, stage->now_ns = time_ns);
}

void stage_runtime(struct stage *stage, int64_t cpu, int64_t tid, struct runtime_event event)
{
    event.time_ns = stage->now_ns;
    event.cpu = cpu;
    event.tid = tid - stage->tid_shift;
    event.pid = STAGE_PID - stage->tid_shift;
    if (event.type == RUNTIME_THREAD_COUNTERS)
        event.counters.subject = event.tid;
    analysis_add_runtime_event(stage->analysis, stage->runtime, &event);
}

void stage_sched(struct stage *stage, int64_t cpu, struct sched_event event)
{
    event.time_ns = stage->now_ns;
    event.cpu = cpu;
    event.pid = event.tid >= STAGE_PID && event.tid < STAGE_PID + THREADS ? STAGE_PID : event.tid;
    analysis_add_sched_event(stage->analysis, stage->kernel, &event);
}

void stage_switch(struct stage *stage, int64_t cpu, int64_t from, enum departure departure, int64_t to)
{
    g_autofree char *comm = g_strdup_printf("task%d", (int)from);

    stage_sched(stage, cpu,
                (struct sched_event){SCHED_SWITCH, .tid = from, .comm = comm, .departure = departure,
                                     .next_tid = to});
}

void stage_wake(struct stage *stage, int64_t by_cpu, int64_t tid, int64_t to_cpu)
{
    stage_sched(stage, by_cpu, (struct sched_event){SCHED_WAKE, .tid = tid, .to_cpu = to_cpu});
}

void stage_moment(struct stage *stage, int64_t cpu, int64_t tid, enum runtime_event_type type)
{
    stage_runtime(stage, cpu, tid, (struct runtime_event){.type = type});
}

void stage_suspend(struct stage *stage, int64_t cpu, int64_t tid, bool server)
{
    struct process_facts about = {.pid_namespace = INITIAL_PID_NAMESPACE + stage->tid_shift,
                                  .boot_id = "this boot",
                                  .server_gc = server};

    stage_runtime(stage, cpu, tid,
                  (struct runtime_event){RUNTIME_SUSPEND_BEGIN, .suspend_reason = TP_SUSPEND_GC});
    stage_runtime(stage, cpu, tid, (struct runtime_event){RUNTIME_PROCESS, .about = about});
}

void stage_resume(struct stage *stage, int64_t cpu, int64_t tid)
{
    stage_moment(stage, cpu, tid, RUNTIME_RESUME_BEGIN);
    stage_moment(stage, cpu, tid, RUNTIME_RESUME_END);
}

const struct pause *stage_end(struct stage *stage)
{
    struct pause pause;

    stage->report = report_create();
    analysis_advance(stage->analysis, FOREVER);
    while (analysis_take_pause(stage->analysis, &pause)) {
        int64_t sum_ns = 0;
        for (enum part part = PART_GC; part < PART_COUNT; part++) {
            assert_true(pause.parts_ns[part] >= 0);
            sum_ns += pause.parts_ns[part];
        }
        assert_int_equal(sum_ns, pause.duration_ns);
        *LIST_ADD(stage->report->pauses, struct pause) = pause;
    }
    analysis_summarise(stage->analysis, stage->report);
    assert_non_null(stage->report->pauses);
    return LIST_AT(stage->report->pauses, struct pause, 0);
}
