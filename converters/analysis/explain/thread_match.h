/* A suspension laid over a kernel trace: the schedule around it, and who is who in that. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_THREAD_MATCH_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_THREAD_MATCH_H

#include "converters/analysis/kernel/schedule.h"
#include "converters/analysis/runtime/process.h"

/* A thread of the traced process. */
struct matched_thread {
    int64_t host_tid; /* The kernel trace's id for it, or UNKNOWN. */
    const struct runtime_thread
        *runtime; /* Borrowed; NULL for a GC thread that only the kernel trace shows. */
    bool collects;
};

struct thread_match {
    const struct suspension *suspension; /* Borrowed. */
    struct schedule schedule;
    bool same_ids; /* The process's ids are known to be the kernel trace's. */
    int64_t host_pid;
    GArray *threads;         /* struct matched_thread; the suspender is first */
    GHashTable *by_host_tid; /* These two give 1 + an index of that list. */
    GHashTable *by_runtime;
};

enum thread_match_fit {
    MATCH_FITS,
    MATCH_UNSEEN,      /* The trace does not show the suspender. */
    MATCH_CONTRADICTS, /* It has the suspender off the CPU while that was emitting events. */
};

/*
 * Matches the threads by where they were seen: an event of the runtime names its CPU, and the schedule
 * says who held that CPU. So it works in any pid namespace. EventPipe names no CPU, and its recorder tells
 * the ids instead.
 */
enum thread_match_fit thread_match_init(struct thread_match *match, const struct process *process,
                                        const struct suspension *suspension, const struct sched_log *log);
void thread_match_finish(struct thread_match *match);

const struct matched_thread *thread_match_suspender(const struct thread_match *match);
const struct matched_thread *thread_match_of(const struct thread_match *match,
                                             const struct runtime_thread *thread);

/* NULL if that thread took no known part. */
const struct matched_thread *thread_match_find(const struct thread_match *match, int64_t host_tid);

/* Whether the thread is of the traced process. */
bool thread_match_is_inside(const struct thread_match *match, int64_t host_tid);

enum culprit_kind thread_match_kind_of(const struct thread_match *match, int64_t host_tid);

/* Interned, or NULL. */
const char *thread_match_comm_of(const struct thread_match *match, int64_t host_tid);

int64_t thread_match_pid_of(const struct thread_match *match, int64_t host_tid);

/* The id by which the process knows the thread, or UNKNOWN. */
int64_t thread_match_own_tid(const struct thread_match *match, const struct matched_thread *matched);

/* Its managed name, or failing that the kernel's. */
const char *thread_match_name_of(const struct thread_match *match, const struct matched_thread *matched);

#endif
