/*
 * Shares out a cgroup's throttled time. The kernel sums it over CPUs, and says neither when nor where it was.
 * A quota stops all of a cgroup's CPUs until one moment, so it is given first to waits that came together.
 */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_THROTTLE_BUDGET_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_THROTTLE_BUDGET_H

#include "converters/analysis/model/pause.h"
#include "converters/base/span.h"

/* A stretch in which one CPU may have been throttled. */
struct gap {
    struct span span;
    int64_t cpu;
    bool preempted;       /* A thread that waited in it had not slept since it last ran. */
    int64_t idle_ns;      /* How much of it, from its start, had passed when the CPU last idled. */
    int64_t busy_ns;      /* And how much of that the CPU was busy. */
    int64_t throttled_ns; /* The result: how much of it, from its start, was throttled, */
    int64_t spared_ns;    /* except for this much of the time that the CPU was busy. */
    int company;          /* The budget's own: a rank for how many gaps there were meanwhile. */
};

/* With a scheduler trace. Reorders the list of struct gap. `periods` may be UNKNOWN. */
void throttle_budget_spend(GArray *gaps, int64_t budget_ns, int64_t periods);

/* The run delay of one thread in one stretch of a pause. */
struct delay {
    int64_t ns;
    int64_t cpu; /* Where it mostly was, or UNKNOWN. */
};

#define COMPANY_RANKS 32

/* With counters alone: the waits of a pause, by the rank of how many CPUs waited together. Begins as zeroes.
 */
struct delay_layers {
    double summed_ns[COMPANY_RANKS];  /* Over those CPUs, as the kernel would count it. */
    double on_path_ns[COMPANY_RANKS]; /* Of the thread that the pause was waiting for. */
};

/* Adds a stretch. `delays` is a list of each thread's struct delay in it, and is left in disorder. */
void delay_layers_add(struct delay_layers *layers, GArray *delays, int64_t on_path_ns);

/* How much of the path's delay was throttled. */
int64_t delay_layers_spend(const struct delay_layers *layers, int64_t budget_ns);

#endif
