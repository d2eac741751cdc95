/* Books the stretches of the critical path to a pause's parts and culprits. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_TIME_ACCOUNT_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_TIME_ACCOUNT_H

#include "converters/analysis/explain/thread_match.h"

struct time_account {
    struct thread_match *match; /* Borrowed, as is the next. */
    struct pause *pause;
    GHashTable *throttles; /* From throttling_find(); owned, as is the rest. */
    GHashTable *blames;    /* A set of struct culprit, one for each thread and CPU */
    GHashTable *waits;     /* The same, one for each CPU that was waited for */
    GHashTable *runs;      /* The same, one for each thread that ran on the path */
    GHashTable *sleeps;    /* The same, with the number of a kernel stack as `tid` */
    GArray *idle;          /* struct span: when any CPU was idle. Found on first need, as is the next. */
    GArray *consensus;     /* From consensus_find(). */
};

/* Fills the pause's parts, path, culprits and what else is known of its waits. */
void time_account_init(struct time_account *account, struct thread_match *match,
                       const struct matched_thread *straggler, struct pause *pause);
void time_account_finish(struct time_account *account);

/* Stretches must be booked in time order. `matched` may be NULL, and `cpu` UNKNOWN. */
void time_account_book(struct time_account *account, struct span span, const struct matched_thread *matched,
                       int64_t cpu, enum part part);

/* Time on a CPU: `part`, except where the thread was in the profiler. */
void time_account_book_running(struct time_account *account, struct span span,
                               const struct matched_thread *matched, int64_t cpu, enum part part);

/* Time waiting for a CPU: throttled, or else the fault of whoever ran there. */
void time_account_book_waiting(struct time_account *account, struct span span,
                               const struct matched_thread *matched, int64_t cpu);

/* Time asleep, at a stack that is numbered as in a struct state_span. */
void time_account_book_blocked(struct time_account *account, struct span span,
                               const struct matched_thread *matched, uint16_t stack);

/* How much of the path the thread ran. */
int64_t time_account_running_ns(const struct time_account *account, const struct matched_thread *matched);

#endif
