/* What the files that put findings into words share. */
#ifndef PAUSETRACE_OUTPUT_FINDINGS_WRITING_H
#define PAUSETRACE_OUTPUT_FINDINGS_WRITING_H

#include "converters/base/duration.h"
#include "converters/output/findings/findings.h"
#include "converters/output/findings/topics.h"

/* What never took longer than this in one pause is worth no change. */
#define LEAST_ADVISED_NS MILLISECOND_NS

#define SAY(...) g_string_append_printf(writing->text, __VA_ARGS__)

/* One finding while it is put into words. */
struct writing {
    const struct report *report;
    const struct summary *summary;
    const struct topic *topic;
    const struct report_process *process; /* This and `gc` are those of the topic's worst pause. */
    const struct gc *gc;
    GString *text;
    struct finding finding;
};

/* One for each enum subject. It goes on from "7.1 s (72%) went to ", and sets the kind and the advice. */
void write_cause(struct writing *writing);
void write_why(struct writing *writing);
void write_small_budget(struct writing *writing);
void write_heap_limit(struct writing *writing);
void write_suspensions(struct writing *writing);
void write_part(struct writing *writing);

/* The report must have a stall. */
struct finding write_stalls(const struct report *report, const struct summary *summary);

/* Whether the process changed its number of heaps more often than a service does as it starts. */
bool heap_count_is_restless(const struct report *report, int64_t process);

#endif
