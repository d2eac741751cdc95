/* Plays made-up events to the analysis: one process, and one kernel trace beside it. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_SIMULATION_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_SIMULATION_H

#include "converters/analysis/analysis.h"

#define SIM_PID 100

struct simulation {
    struct analysis *analysis;
    struct input *runtime;
    struct input *kernel;
    int64_t tid_shift; /* The kernel's ids are this much above the process's own. */
    int64_t threads;   /* How many ids from SIM_PID on are of the process: at first 100. */
    int64_t cpu_clock_omits;
    int64_t now_ns;
    struct report *report; /* Set by sim_end(). */
};

/* A system-wide perf trace with wake-ups and signals. */
struct trace_facts sim_kernel_facts(void);

/* The kernel trace covers `cpus` CPUs from time 0. With a `tid_shift`, the process is in a pid namespace. */
void sim_init(struct simulation *sim, const struct trace_facts *kernel, int cpus, int64_t tid_shift);
void sim_finish(struct simulation *sim);

/* Moves the clock, which stamps all that follows. */
void sim_at(struct simulation *sim, int64_t time_ns);

/* Thread ids in both are the kernel's. */
void sim_runtime(struct simulation *sim, int64_t cpu, int64_t tid, struct runtime_event event);
void sim_sched(struct simulation *sim, int64_t cpu, struct sched_event event);

void sim_switch(struct simulation *sim, int64_t cpu, int64_t from, enum departure departure, int64_t to);
void sim_wake(struct simulation *sim, int64_t by_cpu, int64_t tid, int64_t to_cpu);
void sim_moment(struct simulation *sim, int64_t cpu, int64_t tid, enum runtime_event_type type);

/* A suspension for GC, with the process event and with the begin of GC 1 left to the caller. */
void sim_suspend(struct simulation *sim, int64_t cpu, int64_t tid, bool server);
void sim_resume(struct simulation *sim, int64_t cpu, int64_t tid);

/* Ends the input, checks that each pause adds up, and returns the first. */
const struct pause *sim_end(struct simulation *sim);

#endif
