/* One trace as the analysis knows it, and what a report has to say about it. */
#ifndef PAUSETRACE_ANALYSIS_INPUT_H
#define PAUSETRACE_ANALYSIS_INPUT_H

#include "converters/analysis/explain/attribution.h"

/*
 * Two traces of one boot whose ideas of the wall clock differ by no more than this can be merged by it:
 * the analysis waits this long for late events, and remembers as much for early ones.
 */
#define CLOCK_SLACK_NS (5 * MILLISECOND_NS)

struct input {
    struct trace_facts facts;
    struct report_input counts;       /* For its reader to keep. */
    struct kernel_trace kernel_trace; /* With no log unless the trace has the scheduler's switches. */
    GArray *losses; /* struct span; of the runtime's events, and only those that still matter */
    bool has_runtime_events;
    bool lost_runtime_events;
    int64_t refused; /* Pauses that it could not be joined with, */
    const char *why; /* and why not. */
};

struct input *input_create(const struct trace_facts *facts);
void input_destroy(struct input *input);

/* Whether the kernel trace may explain a pause of this process. If not, notes why for the warnings. */
bool input_accept(struct input *input, const struct report_process *process);

/* Lists the input in the report, with its warnings. */
void input_report(const struct input *input, struct report *report);

#endif
