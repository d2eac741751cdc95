/* The runtime's own account of one pause, before it is explained. Thread ids are the process's own. */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_SUSPENSION_H
#define PAUSETRACE_ANALYSIS_RUNTIME_SUSPENSION_H

#include "converters/analysis/model/events.h"
#include "converters/base/span.h"

struct tracer_span {
    struct span span;
    int64_t cpu_ns;
    int64_t estimated_ns; /* Its first part, which was not measured. */
};

struct counter_sample {
    int64_t time_ns;
    struct thread_counters counters;
};

/* From a thread's arrival at a join until it left. */
struct join_wait {
    struct span span;
    int64_t id;
};

/* One meeting of the GC threads. */
struct join {
    int64_t id;
    int64_t first_tid; /* The first waiter to arrive, and when; UNKNOWN if none had to wait. */
    int64_t first_ns;
    int64_t latest_ns; /* When the latest waiter arrived. */
    int64_t tid;       /* The thread that ran the serial section, and when that ended. */
    int64_t time_ns;
};

/* A thread that took part. */
struct runtime_thread {
    int64_t tid;
    const char *name; /* Its managed name: interned, or NULL. */
    bool collects;    /* It suspended the runtime, or works for the GC. */
    int64_t heap;
    int64_t stopped_ns; /* When it said that it had stopped, and that it ran again; or UNKNOWN. */
    int64_t resumed_ns;
    int64_t last_join_id;
    int64_t late_ns;   /* How long it was the only one missing from joins. */
    GArray *sightings; /* struct sighting */
    GArray *tracer;    /* struct tracer_span, disjoint */
    GArray *samples;   /* struct counter_sample; the first may be from an earlier pause */
    GArray *waits;     /* struct join_wait; one that has not ended lasts FOREVER */
};

struct suspension {
    struct span span;
    int64_t suspender;
    int64_t reason;       /* enum tp_suspend_reason, or UNKNOWN if the start was not seen. */
    int64_t suspended_ns; /* When all threads had stopped, or UNKNOWN. */
    int64_t resumed_ns;   /* When the restart was over, or UNKNOWN. */
    int64_t last_seen_ns;
    bool unfinished;
    bool added;
    bool server; /* Several threads collect. */
    bool starts_background_gc;
    GPtrArray *threads;    /* Owned struct runtime_thread. */
    GHashTable *by_tid;    /* The same, borrowed. */
    guint stopped_threads; /* Those that have not yet said that they run again. */
    GArray *releases;      /* struct join */
    GArray *arrivals;      /* struct join: those that are not yet released, by id */
    GArray *losses;        /* struct span: where events of the runtime may be missing */
    GArray *gcs;           /* struct gc */
    GPtrArray
        *gc_logs; /* Owned: the struct gc_log of each, or NULL if the trace is of a kind that has none. */
    const char *caller; /* The suspender's name if it is not for a GC: interned, or NULL. */
    guint cgroup_samples;
    struct tp_cgroup_counters cgroup_before;
    struct tp_cgroup_counters cgroup_after;
};

struct suspension *suspension_create(int64_t start_ns, int64_t suspender, int64_t reason);
void suspension_destroy(struct suspension *suspension);

/* Takes in an event from between the start and the end. */
void suspension_add(struct suspension *suspension, const struct runtime_event *event);

/* Offers an event from after the end. True if it was about this suspension's restart. */
bool suspension_add_restart(struct suspension *suspension, const struct runtime_event *event);

/* Gives a thread's last sample from before the pause, if it is a GC thread that has none so early. */
void suspension_add_earlier_sample(struct suspension *suspension, const struct counter_sample *sample);

/* NULL if that thread took no part. */
const struct runtime_thread *suspension_thread(const struct suspension *suspension, int64_t tid);

/* How much of the span the thread spent in the profiler, on a CPU or not. */
int64_t runtime_thread_tracer_ns(const struct runtime_thread *thread, struct span span);

/* The index of the thread's first sample at `time_ns` or later, or the number of its samples. */
guint runtime_thread_sample_from(const struct runtime_thread *thread, int64_t time_ns);

/* When the last known step of the restart took place. */
int64_t suspension_settled_ns(const struct suspension *suspension);

/* The time from when all had stopped until the end; empty if they never had. */
struct span suspension_collecting(const struct suspension *suspension);

/* Whether several threads collect and no join says which of them the others wait for. */
bool suspension_lacks_joins(const struct suspension *suspension);

/* How long the cgroup was throttled, summed over CPUs: 0 with no quota, UNKNOWN with no samples. */
int64_t suspension_throttled_ns(const struct suspension *suspension);

/* Whether a quota may have held the process back for longer than that. */
bool suspension_may_miss_quota(const struct suspension *suspension);

#define RUNTIME_THREAD_EACH(thread_, suspension)                                                             \
    for (struct runtime_thread **slot_ = (struct runtime_thread **)(suspension)->threads->pdata, *(thread_); \
         slot_ < (struct runtime_thread **)(suspension)->threads->pdata + (suspension)->threads->len &&      \
         ((thread_) = *slot_);                                                                               \
         slot_++)

#endif
