/*
 * Works out, from the records as they are stored, when each CPU was recorded whole and when it lost
 * events.
 */
#ifndef PAUSETRACE_PERF_COVERAGE_H
#define PAUSETRACE_PERF_COVERAGE_H

#include "converters/perf/record.h"

/* Both ends are included. */
struct perf_span {
    uint64_t begin_ns;
    uint64_t end_ns;
};

struct perf_loss {
    struct perf_span span;
    uint64_t count; /* 0 if unknown. */
};

/* The records of one CPU, or those that have none. */
struct perf_stream {
    int32_t cpu;
    struct perf_span span;
    GArray *losses; /* Owned struct perf_loss, in order, inside `span`, and sharing at most their ends. */
};

struct perf_coverage {
    struct perf_span span;
    GArray *streams;  /* Owned struct perf_stream, by CPU, never none. PERF_NO_CPU is first. */
    bool has_untimed; /* The stream with no CPU also has records at time 0, before its span. */
    uint64_t lost_count;
};

struct perf_tally;

struct perf_tally *perf_tally_create(const struct perf_events *events);
void perf_tally_destroy(struct perf_tally *tally);

/* To be given every record, with its size, in the order of the file. */
void perf_tally_add(struct perf_tally *tally, const struct perf_record *record, size_t size);

/* perf has emptied every buffer once more. */
void perf_tally_end_round(struct perf_tally *tally);

struct perf_tally_facts {
    bool cut_short;
    bool system_wide;
};

void perf_coverage_init(struct perf_coverage *coverage, struct perf_tally *tally,
                        struct perf_tally_facts facts);
void perf_coverage_finish(struct perf_coverage *coverage);

static inline bool perf_span_holds(struct perf_span span, uint64_t time_ns)
{
    return span.begin_ns <= time_ns && time_ns <= span.end_ns;
}

#endif
