/* Everything found in a set of traces. The conventions are those of pause.h. */
#ifndef PAUSETRACE_ANALYSIS_MODEL_REPORT_H
#define PAUSETRACE_ANALYSIS_MODEL_REPORT_H

#include "converters/analysis/model/pause.h"

struct report_input {
    const char *path;
    const char *kind; /* "lttng-ust", "lttng-kernel", "perf", "bpf", "cgroups", "nettrace" or "ctf" */
    const char *host;
    int64_t events;
    int64_t switches;
    int64_t lost;         /* Events that the tracer is known to have dropped. */
    int64_t lost_packets; /* Whole packets, of an unknown number of events. */
};

struct report_process {
    int64_t process; /* Its index in the report. */
    const char *id;  /* What the profiler calls it: the same in every capture of one recording. */
    int64_t pid;
    int64_t host_pid;
    const char *comm;
    const char *host;
    const char *boot_id;
    const char *runtime;
    const char *gc_mode;              /* "workstation" or "server" */
    const char *ranges;               /* "callbacks", "events" or "off" */
    int64_t background_gc;            /* 1 or 0, as are the next two. */
    int64_t background_gc_forced_off; /* Callbacks turned it off. */
    int64_t joins;
    int64_t cpus;
    int64_t first_ns; /* When the trace first and last shows it. */
    int64_t last_ns;
    int64_t epoch_offset_ns; /* Add to a time of this process to get nanoseconds since 1970. */
    const char *gc_settings; /* NAME=VALUE for each that was set, with spaces between them; or "default". */
};

/* A thread waited for the GC outside any pause, while the others ran. */
struct stall {
    int64_t process; /* Never UNKNOWN, nor are the start and the duration. */
    int64_t tid;     /* As the process sees it. */
    int64_t start_ns;
    int64_t duration_ns;
    const char *reason;
    GArray *stack;
};

/* A place that allocates one type. An object counts in `survived_bytes` once for each GC that it survives. */
struct site {
    int64_t process; /* Never UNKNOWN. */
    GArray *stack;
    const char *type;
    int64_t allocated_bytes;
    int64_t survived_bytes;
};

struct report {
    enum evidence evidence; /* The best that any pause has; with no pause, that the inputs offer. */
    GArray *inputs;         /* struct report_input */
    GArray *warnings;       /* const char * */
    GArray *processes;      /* struct report_process */
    GArray *pauses;         /* struct pause, by wall-clock start once concluded */
    GArray *stalls;         /* struct stall, by wall-clock start once concluded; optional */
    GArray *sites;          /* struct site, the most surviving first; optional */
};

/* Which pauses to keep. Any member may be UNKNOWN, for no limit. */
struct pause_filter {
    int64_t pid; /* Matches `pid` or `host_pid`. */
    int64_t gc;
    int64_t slower_than_ns;
    int64_t ending_after_ns;
    int64_t starting_before_ns;
};

#define PAUSE_FILTER_ALL ((struct pause_filter){UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN})

bool pause_filter_accepts(const struct pause_filter *filter, const struct pause *pause);

struct report *report_create(void);
void report_destroy(struct report *report);

/* Adds a warning, unless the report has that very one. */
void report_warn(struct report *report, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Moves all of `other` into `report`, renumbering its processes, and destroys it. */
void report_merge(struct report *report, struct report *other);

/* Once all pauses are in: sorts them, and compares each GC with similar ones. */
void report_conclude(struct report *report);

void report_filter(struct report *report, const struct pause_filter *filter);

/* For each process, the index of the first on the same boot of the same host. Free it with g_free(). */
guint *report_number_machines(const struct report *report);

const struct report_process *report_process_at(const struct report *report, int64_t index);
const struct report_process *report_process_of(const struct report *report, const struct pause *pause);

#endif
