/* Decodes the kernel's records, whose layouts linux/perf_event.h gives. */
#ifndef PAUSETRACE_PERF_RECORD_H
#define PAUSETRACE_PERF_RECORD_H

#include "converters/perf/events.h"
#include "converters/perf/walk.h"

enum perf_kind {
    /* Those that a reader gives. */
    PERF_KIND_SAMPLE,
    PERF_KIND_SWITCH,
    PERF_KIND_COMM,
    PERF_KIND_FORK,
    PERF_KIND_EXIT,
    /* Those that only the scan sees. */
    PERF_KIND_LOST,
    PERF_KIND_LOST_TOTAL, /* perf's count, at the end, of all that one id lost. */
    PERF_KIND_OTHER,
    PERF_KIND_STRAY, /* A sample of an event that the file does not describe. */
    PERF_KIND_MALFORMED,
};

/* Its pointers borrow from the frame and from the events. */
struct perf_record {
    enum perf_kind kind;
    const struct perf_attr *attr;
    uint64_t id;      /* 0 if it has none. */
    uint64_t time_ns; /* 0 if it has none, as when perf made it up from /proc. */
    int32_t cpu;      /* Or PERF_NO_CPU. */
    int32_t pid;      /* Of the thread that was running, in perf's pid namespace, or -1. */
    int32_t tid;
    union {
        struct {
            uint64_t ip;
            uint64_t address;
            uint64_t period;
            struct cursor callchain; /* 64-bit words, with the kernel's PERF_CONTEXT_* markers. */
            struct cursor raw;       /* If recorded, at least the min_size of the event's format. */
        } sample;
        struct {
            bool out;
            bool preempt;
            bool cpu_wide;
            int32_t other_pid; /* -1 unless CPU-wide. */
            int32_t other_tid;
        } switched;
        struct {
            int32_t pid;
            int32_t tid;
            struct cursor name;
            bool exec;
        } comm;
        struct {
            int32_t pid;
            int32_t ppid;
            int32_t tid;
            int32_t ptid;
        } task; /* A fork or an exit. */
        uint64_t lost;
    };
};

static inline bool perf_kind_is_readable(enum perf_kind kind)
{
    return kind <= PERF_KIND_EXIT;
}

void perf_record_decode(const struct perf_events *events, const struct perf_frame *frame,
                        struct perf_record *record);

#endif
