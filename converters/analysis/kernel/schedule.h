/*
 * What one kernel trace shows of one window of time: who held each CPU, and the states of any thread.
 *
 * It needs only the events inside the window and each CPU's last switch before it, so a source may skip
 * the rest. Thread ids are the kernel trace's.
 */
#ifndef PAUSETRACE_ANALYSIS_KERNEL_SCHEDULE_H
#define PAUSETRACE_ANALYSIS_KERNEL_SCHEDULE_H

#include "converters/analysis/kernel/sched_log.h"

struct occupancy {
    struct span span;
    int64_t tid; /* IDLE_TID, or UNKNOWN where the trace has a hole. */
};

struct cpu_lane {
    GArray *occupants;        /* struct occupancy, covering the window */
    GArray *interrupts;       /* struct span */
    GArray *holes;            /* struct span, in order and disjoint: where events may be missing */
    struct occupancy carried; /* The last switch before the window. */
};

struct state_span {
    struct span span;
    enum thread_state state; /* Never THREAD_THROTTLED: switches alone do not show it. */
    int64_t cpu;             /* The one it ran on or waited for, or UNKNOWN. */
    bool preempted;          /* Runnable since it last ran, with no sleep between. */
    bool interruptible;      /* Blocked as on a futex or a timer, or since before the window. */
    bool moved;              /* Blocked, and moved to another CPU's queue meanwhile. */
    uint16_t stack;          /* Where it went to sleep, for sched_log_stack(). */
    int64_t waker;           /* Who ended the blocking, or UNKNOWN. */
};

struct schedule {
    const struct sched_log *log; /* Borrowed, and must not change. */
    struct span window;
    const struct sched_entry *first; /* The entries inside the window. */
    const struct sched_entry *end;
    GArray *lanes;         /* struct cpu_lane, by CPU */
    GArray *holes;         /* struct span, in order and disjoint: those of every CPU */
    GHashTable *sightings; /* tid to a borrowed list of struct sighting */
    GHashTable *threads;   /* tid to its states, filled on demand */
    GHashTable *mentions;  /* tid to a list of guint: the indexes of the window's entries about it */
    GHashTable *carried;   /* tid to 1 + the CPU that it holds as the window starts; 0 if no CPU is named */
};

void schedule_init(struct schedule *schedule, const struct sched_log *log, struct span window);
void schedule_finish(struct schedule *schedule);

/* NULL if the trace has no such CPU. */
const struct cpu_lane *schedule_lane(const struct schedule *schedule, int64_t cpu);

int64_t schedule_occupant(const struct schedule *schedule, int64_t cpu, int64_t time_ns);

/* Sorts a list of struct span, and joins those that touch. Accepts NULL. */
void spans_merge(GArray *spans);

/* The time from which `span` cannot be trusted, given a list of holes; FOREVER if all of it can. */
int64_t schedule_first_hole(GArray *holes, struct span span);

/*
 * Tells where the thread is known to have run, before its states are first asked for. A kernel can drop
 * a switch without counting it as lost, and this keeps such a thread from seeming to wait ever after.
 */
void schedule_add_sightings(struct schedule *schedule, int64_t tid, GArray *sightings);

/* A borrowed list of struct state_span that covers the window. Defined in thread_states.c. */
GArray *schedule_thread(struct schedule *schedule, int64_t tid);

/* The thread's state at a time inside the window. */
const struct state_span *schedule_state_at(struct schedule *schedule, int64_t tid, int64_t time_ns);

/* How much of `span` the thread spent in `state`. */
int64_t schedule_time_in(struct schedule *schedule, int64_t tid, struct span span, enum thread_state state);

#endif
