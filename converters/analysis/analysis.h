/*
 * The analysis as a stream: events go in, ordered by the wall clock, and explained pauses come out.
 * It holds only the pauses that are still going on, and the kernel's events since they began.
 */
#ifndef PAUSETRACE_ANALYSIS_ANALYSIS_H
#define PAUSETRACE_ANALYSIS_ANALYSIS_H

#include "converters/analysis/input.h"

struct analysis_options {
    enum evidence best_evidence; /* Nothing better is used. */
    int64_t detail_count;        /* A pause gets detail if it is among this many slowest so far, */
    int64_t detail_gc;           /* or holds this GC. */
};

struct analysis;

struct analysis *analysis_create(const struct analysis_options *options);
void analysis_destroy(struct analysis *analysis);

/* The analysis owns the result. */
struct input *analysis_add_input(struct analysis *analysis, const struct trace_facts *facts);

void analysis_add_runtime_event(struct analysis *analysis, struct input *input,
                                const struct runtime_event *event);
void analysis_add_sched_event(struct analysis *analysis, struct input *input,
                              const struct sched_event *event);

/* Events other than ranges may be missing from a trace of the runtime. Must be said by the span's start. */
void analysis_lose_runtime_events(struct input *input, struct span span);

/* All events before this wall-clock time are in. FOREVER ends the input. */
void analysis_advance(struct analysis *analysis, int64_t epoch_ns);

/* The wall-clock end of the earliest pause that has ended and not been taken; FOREVER if there is none. */
int64_t analysis_next_end(const struct analysis *analysis);

/* Takes that pause if all that explains it is in. The caller finishes it. */
bool analysis_take_pause(struct analysis *analysis, struct pause *pause);

/* At the end: adds the inputs, the processes and the warnings to a report. */
void analysis_summarise(const struct analysis *analysis, struct report *report);

#endif
