/*
 * What the analysis is fed: events in no tracer's dialect, in time order.
 *
 * Times are raw CLOCK_MONOTONIC. A number that the tracer did not give is UNKNOWN, and a string NULL.
 * Pointers are borrowed for the length of the call that passes the event.
 */
#ifndef PAUSETRACE_ANALYSIS_MODEL_EVENTS_H
#define PAUSETRACE_ANALYSIS_MODEL_EVENTS_H

#include "converters/analysis/model/pause.h"
#include "tp/gc_records.h"
#include "tp/packing.h"
#include "tp/values.h"

/* tp/pausetrace.h says what each means. */
enum runtime_event_type {
    RUNTIME_PROCESS,
    RUNTIME_SUSPEND_REQUEST, /* A begin that is told early, when another suspension may still be going on. */
    RUNTIME_SUSPEND_BEGIN,
    RUNTIME_SUSPEND_END,
    RUNTIME_SUSPEND_ABORT,
    RUNTIME_RESUME_BEGIN,
    RUNTIME_RESUME_END,
    RUNTIME_THREAD_SUSPENDED,
    RUNTIME_THREAD_RESUMED,
    RUNTIME_GC_BEGIN,
    RUNTIME_GC_END,
    RUNTIME_RANGES,
    RUNTIME_GENERATIONS,
    RUNTIME_JOIN,
    RUNTIME_TRACER_TIME,
    RUNTIME_THREAD_COUNTERS,
    RUNTIME_CGROUP_COUNTERS,
    RUNTIME_GC_REQUEST,
    RUNTIME_SUSPEND_CALLER,
    RUNTIME_GC_MARK,
    RUNTIME_GC_HISTORY,
    RUNTIME_GC_HEAP_HISTORY,
    RUNTIME_GC_STATS,
    RUNTIME_STALL_BEGIN,
    RUNTIME_STALL_END,
    RUNTIME_HOST_THREAD, /* This one is in converters/nettrace/host_events.h. */
    RUNTIME_NAME,        /* This and the rest are in tp/pausetrace_inspect.h. */
    RUNTIME_SURVIVORS,
    RUNTIME_PINNED,
    RUNTIME_STACK,
    RUNTIME_ALLOCATION,
};

struct process_facts {
    int64_t pid_namespace;
    const char *boot_id;
    const char *comm;
    const char *runtime;
    int64_t server_gc;
    int64_t background_gc;
    int64_t background_gc_forced_off;
    int64_t range_source; /* enum tp_range_source */
    int64_t joins;
    int64_t cpus;
    const char *gc_settings;
    int64_t cpu_clock_omits;
    int64_t host_pid; /* Positive only if a recorder has looked up the kernel's ids. */
};

/* A tracer that does not count ranges leaves the totals, and `ranges_observed`, UNKNOWN. */
struct range_totals {
    int64_t moved_ranges;
    int64_t moved_bytes;
    int64_t surviving_ranges;
    int64_t surviving_bytes;
    int64_t ranges_observed;
    int64_t compacting;
    int64_t heaps;
    int64_t ranges_missing; /* enum tp_ranges_missing */
};

#define RANGE_TOTALS_UNKNOWN \
    ((struct range_totals){UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN})

struct range_batch {
    enum range_kind kind;
    const struct range *ranges;
    size_t count;
    bool legacy; /* A length of UINT32_MAX was clamped. */
};

/* The used part of one region or segment. */
struct region {
    uint64_t start;
    uint64_t length;
    int64_t generation;
};

struct region_batch {
    int64_t after;
    const struct region *regions;
    size_t count;
};

struct join_facts {
    int64_t heap;
    int64_t id;
    int64_t role; /* enum tp_join_role */
    int64_t end;
};

struct thread_counters {
    int64_t subject;
    int64_t cpu_ns;
    int64_t run_delay_ns;
    int64_t kernel_ns;
    int64_t minor_faults;
    int64_t major_faults;
    int64_t voluntary_switches;
};

struct numbers {
    const int64_t *values;
    size_t count;
};

/* Samples of survivors, or pins. The lists that an event lacks are empty. */
struct type_counts {
    int64_t total_bytes;
    int64_t samples;
    struct numbers types;
    struct numbers counts;
    struct numbers bytes;
    struct numbers places;
    struct numbers place_types;
};

struct allocation_sample {
    int64_t address;
    int64_t generation;
    int64_t bytes;
    int64_t type;
    struct numbers methods;
};

struct runtime_event {
    enum runtime_event_type type;
    int64_t time_ns;
    int64_t cpu;
    int64_t process; /* Any number that tells it from the others of its machine. */
    int64_t pid;     /* This and `tid` are as the process sees them. */
    int64_t tid;
    int64_t gc;
    union {
        struct process_facts about;
        int64_t suspend_reason; /* enum tp_suspend_reason */
        struct {
            int64_t pause_ns;
            int64_t added;
        } resume;
        const char *thread_name;
        int64_t host_tid;
        struct {
            int64_t generation;
            int64_t kind; /* enum tp_gc_kind */
            int64_t reason;
            int64_t by_tracer; /* 1 if starting or stopping the tracing set it off. */
        } begin;
        struct {
            int64_t generation;
            struct range_totals totals;
            int64_t kind; /* What it turned out to be. */
        } end;
        struct range_batch ranges;
        struct region_batch regions;
        struct join_facts join;
        struct {
            int64_t duration_ns;
            int64_t cpu_ns;
            int64_t estimated_ns;
        } tracer;
        struct thread_counters counters;
        struct tp_cgroup_counters cgroup;
        struct {
            int64_t reason;
            const char *thread_name;
        } request;
        struct tp_gc_mark mark;
        struct tp_gc_history history;
        struct tp_heap_history heap_history;
        struct tp_gc_stats stats;
        struct {
            int64_t reason;
            int64_t duration_ns; /* Of an end: 0 or UNKNOWN if only the begin can tell. */
        } stall;
        struct {
            int64_t id;
            const char *text;
        } name;
        struct type_counts types;
        struct {
            int64_t occasion; /* enum tp_stack_occasion */
            int64_t reason;
            struct numbers methods;
        } stack;
        struct allocation_sample allocation;
    };
};

enum sched_event_type {
    SCHED_SWITCH,  /* `tid` leaves the CPU to `next_tid`. A trace of one process knows only its own side. */
    SCHED_WAKE,    /* `tid` is woken, by whatever runs on `cpu`. */
    SCHED_MIGRATE, /* `tid` moves from the run queue of `from_cpu` to that of `to_cpu`. */
    SCHED_SIGNAL,  /* `tid` is sent the signal with which the runtime stops threads. */
    SCHED_INTERRUPT_ENTRY,
    SCHED_INTERRUPT_EXIT,
    SCHED_TASK,        /* Only tells the name, process or cgroup of `tid`. */
    SCHED_WINDOW_OPEN, /* The trace covers `cpu` from now on, and `tid` is on it. It may be said again. */
    SCHED_WINDOW_SHUT,
    SCHED_THROTTLE, /* A quota begins or ceases to hold back `group` on `to_cpu`. */
    SCHED_PLACE,    /* Process `pid` is in `cgroup` for `lasts_ms`. */
};

/* How a thread left its CPU. */
enum departure {
    DEPARTURE_PREEMPTED,
    DEPARTURE_SLEPT, /* Interruptibly, as on a futex or a timer. */
    DEPARTURE_HELD,  /* For I/O or a page fault, or by a stop signal. */
};

struct sched_event {
    enum sched_event_type type;
    int64_t time_ns;
    int64_t cpu;
    int64_t tid;
    int64_t pid;
    const char *comm;
    enum departure departure;
    int64_t next_tid;
    const char *next_comm;
    int64_t from_cpu;
    int64_t to_cpu;
    const char *stack; /* Where `tid` goes to sleep: the kernel's functions between semicolons, the innermost
                          first. */
    const char *process_comm;
    const char *cgroup;
    const char *container;
    int64_t group; /* The scheduler's number for a cgroup. */
    int64_t throttled;
    int64_t lasts_ms;
};

/* An event of the runtime proves that its thread was on that CPU at that time. */
struct sighting {
    int64_t time_ns;
    int64_t cpu;
};

/* One trace. Its strings are interned. */
struct trace_facts {
    const char *path;
    const char *kind; /* As in a struct report_input. */
    const char *host;
    const char *boot_id;
    int64_t epoch_offset_ns;
    enum evidence evidence; /* EVIDENCE_NONE unless it has the scheduler's switches. */
    bool monotonic;         /* False only if its clock is known to be another. */
    bool system_wide;
    bool has_wakeups;
    bool has_signals;
    bool has_interrupts;
    bool has_throttles;
    bool has_stacks;
    bool windowed;      /* It covers each CPU only in its windows. */
    bool has_gc_detail; /* It was recorded with the events that tell of the inside of a GC, */
    bool has_stalls;    /* and with those of stalls. */
};

#endif
