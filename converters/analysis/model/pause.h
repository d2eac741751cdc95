/*
 * An explained pause: what the analysis finds, and what every writer shows.
 *
 * Members are named for their JSON keys. Any int64_t may be UNKNOWN, and any string NULL, unless its
 * comment says otherwise. Strings are interned, valid UTF-8 and never freed; names among them come from
 * other people's programs, so a writer must escape them. Lists (list.h) are owned by the pause.
 * A list that is called optional is NULL where it was not recorded, and may be empty where it was.
 * A stack is an optional list of strings, the innermost frame first.
 * Times are CLOCK_MONOTONIC, and spans are half-open.
 */
#ifndef PAUSETRACE_ANALYSIS_MODEL_PAUSE_H
#define PAUSETRACE_ANALYSIS_MODEL_PAUSE_H

#include <stdbool.h>
#include <stdint.h>

#include "converters/analysis/model/cause.h"
#include "converters/analysis/model/sleep.h"
#include "converters/base/list.h"

#define UNKNOWN INT64_C(-1)

/* What the thread that the pause was waiting for was doing. */
enum part {
    PART_GC,
    PART_TRACER,
    PART_STRAGGLER,
    PART_RUNQUEUE,
    PART_THROTTLED,
    PART_BLOCKED,
    PART_UNKNOWN,
    PART_COUNT,
};

/* From the weakest to the best. */
enum evidence {
    EVIDENCE_NONE,
    EVIDENCE_COUNTERS,
    EVIDENCE_PERF,
    EVIDENCE_LTTNG,
    EVIDENCE_BPF,
};

enum gc_kind {
    GC_BLOCKING,
    GC_BACKGROUND,
    GC_FOREGROUND,
};

enum culprit_kind {
    CULPRIT_PROCESS, /* A thread of another process, or of the kernel. */
    CULPRIT_OWN,
    CULPRIT_GC,
    CULPRIT_TRACER, /* A thread or process of pausetrace, LTTng or perf. */
};

enum thread_state {
    THREAD_UNKNOWN,
    THREAD_RUNNING,
    THREAD_RUNNABLE,
    THREAD_THROTTLED,
    THREAD_BLOCKED,
};

/* How a GC compares with similar ones: those of the same process, generation, kind and compaction. */
enum work_finding {
    WORK_UNKNOWN, /* Too few similar GCs, or no ranges. */
    WORK_USUAL,
    WORK_MORE, /* Long because it had more to do. */
    WORK_SLOW, /* Slow for what it did. */
};

/* The names of the values above, as JSON has them. Each table ends with NULL. */
extern const char *const part_names[];
extern const char *const evidence_names[];
extern const char *const gc_kind_names[];
extern const char *const culprit_kind_names[];
extern const char *const thread_state_names[];
extern const char *const work_finding_names[];

extern const struct keys part_keys;

/* Surviving bytes by the generation they were in and went to. 3 is the large object heap, 4 the pinned. */
struct flow {
    int64_t from;
    int64_t to;
    int64_t bytes;
};

/* How many ranges were at least `min_bytes` long, a power of two, and less than twice that. */
struct size_class {
    int64_t min_bytes;
    int64_t ranges;
};

/* Neighbouring ranges that went the same way, merged: a line on the map of a GC. */
struct move {
    int64_t old_start;
    int64_t old_end;
    int64_t new_start;
    int64_t new_end;
    int64_t bytes;
    int64_t ranges;
    int64_t from; /* Generations, as in a flow. */
    int64_t to;
    const char *type; /* The one that most samples in it were of. */
};

/* With fewer samples than this, a type's share could be out by 15 points or more, and none is shown. */
#define MIN_SURVIVOR_SAMPLES 50

/* An estimate, from samples, of what survived of one type. Types are written as in C#. */
struct survivor {
    const char *type;
    int64_t bytes;
};

struct pinned_type {
    const char *type;
    int64_t count;
    int64_t bytes;
};

struct gc {
    int64_t number; /* Never UNKNOWN. */
    int64_t generation;
    enum gc_kind kind;
    const char *reason;
    int64_t moved_ranges; /* Every range reported as moved, those of distance 0 included. */
    int64_t moved_bytes;
    bool ranges_complete; /* The trace holds every one of them. */
    int64_t surviving_ranges;
    int64_t surviving_bytes;
    int64_t compacting; /* 1 or 0. */
    int64_t heaps;

    /* What the ranges tell, if they are complete. */
    int64_t relocated_bytes; /* Survivors whose address changed. */
    int64_t stayed_bytes;
    GArray *flows;       /* struct flow */
    GArray *range_sizes; /* struct size_class, smallest first */
    GArray *moves;       /* struct move, by old address; detail only */

    /* The rate of work. The typical values are medians over the similar GCs, set by report_conclude(). */
    int64_t work_ns;
    int64_t similar_gcs;
    int64_t typical_work_ns;
    int64_t typical_survived_bytes;
    int64_t typical_ranges;
    enum work_finding work;

    const char *ranges_missing; /* Why it has no ranges, if the profiler chose to do without them. */

    enum why why;
    enum requester request;
    GArray *stack; /* Of the thread that asked for it, or whose large allocation set it off. */

    /* As the runtime counts them, over all heaps. */
    int64_t promoted_bytes; /* All that it found alive. */
    int64_t pinned_objects;
    int64_t finalizable_objects; /* Found dead, and kept for their finalizers. */
    int64_t handles;
    int64_t heap_bytes;        /* After the GC, free space included. */
    int64_t fragmented_bytes;  /* Free space inside the heap before it. */
    int64_t gen0_budget_bytes; /* What each heap may allocate until the next GC. */
    int64_t memory_load;       /* In percent of the machine's memory, or the container's. */

    int64_t survivor_samples;
    GArray *survivors; /* struct survivor, the largest first; optional */
    GArray *pinned;    /* struct pinned_type, the most frequent first; optional */
};

/* A thread that ran while the pause waited for its CPU. Ids are the kernel trace's. */
struct culprit {
    const char *comm;
    int64_t pid;
    int64_t tid;
    enum culprit_kind kind;
    int64_t ns;
    int64_t cpu; /* Where most of that was. */
    const char *cgroup;
    const char *container; /* The container, pod or systemd unit that the cgroup stands for. */
};

/* The `blocked` time for which the awaited thread had gone to sleep at one kernel stack. */
struct blocked_stack {
    int64_t ns;
    enum sleep_reason reason;
    GArray *stack;
};

/* The application thread that the suspension waited for longest. All is unknown if there was none. */
struct last_thread {
    int64_t tid;             /* As the process sees it. */
    const char *name;        /* Its managed name, or failing that the kernel's. */
    int64_t ns;              /* From the start of the pause until it stopped. */
    enum thread_state state; /* For most of that time. */
    GArray *stack;           /* Where it stopped, if it was slow to. */
};

/* A stretch of the critical path. With counters alone there is no path, as they give no order. */
struct path_span {
    int64_t start_ns;
    int64_t end_ns;
    int64_t tid; /* As the process sees it. */
    int64_t cpu; /* The one it ran on or waited for. */
    enum part part;
};

/* A stretch of wall time in which the GC was in one phase, whether or not it had a CPU. */
struct phase_span {
    int64_t start_ns;
    int64_t end_ns;
    enum phase phase;
};

/* A stretch in the lane of a GC thread, the suspender or the last thread to stop. */
struct thread_span {
    int64_t start_ns;
    int64_t end_ns;
    int64_t tid; /* As the process sees it. */
    const char *name;
    int64_t heap;
    enum thread_state state;
    bool joining; /* It was waiting in a join, so that running is only spinning. */
};

/* A stretch in which a thread held a CPU. Idle and unknown stretches are left out. */
struct cpu_span {
    int64_t start_ns;
    int64_t end_ns;
    int64_t cpu;
    int64_t pid; /* The kernel trace's, as in a culprit. */
    int64_t tid;
    const char *comm;
    enum culprit_kind kind;
    bool culprit; /* The pause was waiting for this CPU during some of the stretch. */
};

struct pause {
    int64_t pid;
    int64_t host_pid;
    int64_t process; /* Its index among the report's processes. Never UNKNOWN, nor are the next two. */
    int64_t start_ns;
    int64_t duration_ns;
    int64_t suspend_ns;
    int64_t resume_ns;
    int64_t restart_ns; /* From the end until the restart was over and every stopped thread ran again. */
    const char *reason;
    bool unfinished; /* The trace ends inside it, so `duration_ns` is a lower bound. */
    bool added;      /* It exists only because ranges are traced. */
    enum evidence evidence;
    enum evidence best_evidence;  /* That was recorded, even if it does not show this pause. */
    GArray *gcs;                  /* struct gc */
    int64_t parts_ns[PART_COUNT]; /* Never UNKNOWN. They add up to `duration_ns`. */
    enum part verdict;
    GArray *culprits;       /* struct culprit, largest first */
    GArray *blocked_stacks; /* struct blocked_stack, largest first; optional */

    struct last_thread last_to_stop;
    int64_t late_heap;       /* Server GC: the heap that the others waited for longest, */
    int64_t late_heap_ns;    /* and for how long it alone was missing. */
    int64_t wait_cpu;        /* The CPU that most of `runqueue` was spent waiting for. */
    int64_t idle_cpu_ns;     /* How much of `runqueue` passed while another CPU was idle. */
    int64_t restart_wait_ns; /* The longest that a stopped thread waited for a CPU after the restart. */

    /* Of the collecting threads, between the edges of the pause. */
    int64_t minor_faults;
    int64_t major_faults;
    int64_t kernel_ns;
    int64_t run_delay_ns; /* By their own schedstat: a check on `runqueue` and `throttled`. */

    /* Inside the time that the critical path was on a CPU. */
    int64_t interrupt_ns;
    int64_t steal_ns;
    int64_t off_clock_ns; /* What the thread's clock did not count: steal, and on some kernels interrupts. */

    /* The CPU quota over the process; both are 0 if it is known to have none. */
    int64_t quota_us;
    int64_t period_us;
    bool quota_possible; /* Some of `runqueue` may be a quota that could not be seen. */
    bool throttles_seen; /* The kernel trace shows each throttling itself. Only the analysis has this. */

    int64_t tracer_estimated_ns; /* How much of the `tracer` part is an estimate, and was not measured. */

    /* The inside of the `gc` part. Each of the two arrays adds up to it, or is UNKNOWN throughout. */
    int64_t phases_ns[PHASE_COUNT];
    int64_t causes_ns[CAUSE_COUNT]; /* From CAUSE_SURVIVORS to CAUSE_UNKNOWN; the others are not used. */
    /* With no evidence, all of a pause is `unknown`. Then this and `causes_ns` split the time in which all
     * threads were stopped. */
    int64_t wall_phases_ns[PHASE_COUNT];
    enum cause cause;
    enum requester request; /* If it holds no GC. */

    /* Detail, for pictures: only where it was asked for. Each lane's spans are in time order. */
    GArray *path;         /* struct path_span */
    GArray *thread_lanes; /* struct thread_span, by thread */
    GArray *cpu_lanes;    /* struct cpu_span, by CPU */
    GArray *phase_spans;  /* struct phase_span */
};

/* Makes every value unknown and every list empty. */
void gc_init(struct gc *gc);
void pause_init(struct pause *pause);
void pause_finish(struct pause *pause);

bool pause_has_detail(const struct pause *pause);
void pause_drop_detail(struct pause *pause);

/* The pause's GC of that number, or NULL. */
const struct gc *pause_find_gc(const struct pause *pause, int64_t number);

/* The largest part other than `gc` if it is at least a fifth of the pause, else `gc`. */
enum part pause_verdict(const struct pause *pause);

#endif
