/*
 * The coded values and the records that the tracepoints carry. Readers include this header too, so it
 * needs no LTTng. The numbers are part of the trace format: add to them, never change them.
 */
#ifndef PAUSETRACE_TP_VALUES_H
#define PAUSETRACE_TP_VALUES_H

#include <stdint.h>

/* In any signed field: the value could not be read. */
#define TP_UNKNOWN (-1)

enum tp_range_source {
    TP_RANGES_OFF = 0,
    TP_RANGES_CALLBACKS = 1,
    TP_RANGES_EVENTS = 2,
};

/* Why a GC has no ranges, or not all. */
enum tp_ranges_missing {
    TP_RANGES_NOT_MISSING = 0,
    TP_RANGES_MISSING_OFF = 1,      /* Nobody asked for them. */
    TP_RANGES_MISSING_MEMORY = 2,   /* To keep what the runtime leaks for them within its bound. */
    TP_RANGES_MISSING_COST = 3,     /* To keep the tracer's share of pause time low. */
    TP_RANGES_MISSING_LISTENER = 4, /* Beside another session's keywords, asking would force a GC. */
    TP_RANGES_MISSING_LATE = 5,     /* The source was not listening in time. */
};

/* What this kernel leaves out of a thread's CPU time, as bits. */
enum tp_clock_omission {
    TP_CLOCK_OMITS_STEAL = 1,
    TP_CLOCK_OMITS_INTERRUPTS = 2,
};

/* COR_PRF_SUSPEND_REASON. The runtime's own events number these differently. */
enum tp_suspend_reason {
    TP_SUSPEND_OTHER = 0,
    TP_SUSPEND_GC = 1,
    TP_SUSPEND_APPDOMAIN_SHUTDOWN = 2,
    TP_SUSPEND_CODE_PITCHING = 3,
    TP_SUSPEND_SHUTDOWN = 4,
    TP_SUSPEND_DEBUGGER = 6,
    TP_SUSPEND_GC_PREP = 7,
    TP_SUSPEND_REJIT = 8,
    TP_SUSPEND_PROFILER = 9,
};

/* The Type of the runtime's GCStart event. */
enum tp_gc_kind {
    TP_GC_BLOCKING = 0,
    TP_GC_BACKGROUND = 1,
    TP_GC_FOREGROUND = 2,
};

/* The JoinType of the runtime's GCJoin event. */
enum tp_join_role {
    TP_JOIN_LAST = 0,    /* The last to arrive, which runs the serial section and emits no end. */
    TP_JOIN_WAITER = 1,  /* Any earlier one. */
    TP_JOIN_RESTART = 2, /* The serial section is over, and the waiters are being released. */
    TP_JOIN_FIRST = 3,   /* The first to arrive at a reverse join, which runs its serial section. */
};

struct tp_process {
    uint32_t pid;                    /* As the process sees it. */
    uint64_t pid_namespace;          /* The inode of /proc/self/ns/pid, or 0. */
    const char *boot_id;             /* This and the other strings are empty when unknown. */
    const char *comm;                /* The process's name. */
    const char *runtime;             /* "10.0.12" */
    const char *recording;           /* The recording that loaded the profiler; empty for one made by hand. */
    int8_t server_gc;                /* 1, 0 or TP_UNKNOWN. */
    int8_t background_gc;            /* Whether background GCs can happen now: 1, 0 or TP_UNKNOWN. */
    int8_t background_gc_forced_off; /* The application had them on, and callbacks turned them off. */
    uint8_t range_source;            /* enum tp_range_source */
    uint8_t joins;                   /* Whether Server GC's joins are traced. */
    int32_t cpus;                    /* How many CPUs the process may use. */
    const char *gc_settings; /* NAME=VALUE for each that was set, with spaces between them; or "default". */
    int8_t cpu_clock_omits;  /* enum tp_clock_omission, or TP_UNKNOWN. */
};

/*
 * What the runtime reported for one GC, whether or not a tracepoint was enabled to carry it. A background GC
 * moves nothing, so it counts as observed; it reports survivors only if it makes an added pause.
 */
struct tp_gc_totals {
    uint64_t moved_ranges;
    uint64_t moved_bytes;
    uint64_t surviving_ranges;
    uint64_t surviving_bytes;
    uint8_t ranges_observed; /* 1 if the range source listened throughout, so the totals are whole. */
    int8_t compacting;       /* 1, 0 or TP_UNKNOWN. */
    int32_t heaps;           /* The heaps in use, or TP_UNKNOWN. */
    uint8_t kind; /* As in gc_begin, unless a background GC blocked because its thread was not ready. */
    uint8_t ranges_missing; /* enum tp_ranges_missing */
};

/* Running totals since the thread began, each TP_UNKNOWN if it was not sampled. */
struct tp_thread_counters {
    int64_t cpu_ns;       /* CLOCK_THREAD_CPUTIME_ID, which leaves out a hypervisor's steal. */
    int64_t run_delay_ns; /* schedstat's second field: runnable and not running, throttled time included. */
    int64_t kernel_ns;    /* getrusage's system time. */
    int64_t minor_faults;
    int64_t major_faults;
    int64_t voluntary_switches; /* How often it went to sleep. */
};

/* The CPU quota that last throttled the process, or else the tightest, and running totals of throttling. */
struct tp_cgroup_counters {
    int64_t quota_us; /* 0 if there is none, and then nothing else is set; TP_UNKNOWN if it cannot be seen. */
    int64_t period_us;
    int64_t throttled_ns; /* Summed over CPUs by the kernel, when each is released. */
    int64_t throttled_periods;
    int64_t all_seen; /* 1 if throttled_ns covers every quota above the process, 0 if it may miss one. */
};

#endif
