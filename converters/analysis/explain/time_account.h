/* Books the stretches of the critical path to a pause's parts and culprits. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_TIME_ACCOUNT_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_TIME_ACCOUNT_H

#include "converters/analysis/explain/thread_match.h"

struct ledger {
    struct scene *scene; /* Borrowed, as is the next. */
    struct pause *pause;
    GArray *throttles; /* struct throttle; owned */
    GArray *blames;    /* struct culprit, one for each thread and CPU */
    GArray *waits;     /* struct culprit, one for each CPU that was waited for */
    GArray *runs;      /* struct culprit, one for each thread that ran on the path */
};

/* Fills the pause's parts, path, culprits and what else is known of its waits. */
void ledger_init(struct ledger *ledger, struct scene *scene, const struct player *straggler,
                 struct pause *pause);
void ledger_finish(struct ledger *ledger);

/* Stretches must be booked in time order. `player` may be NULL, and `cpu` UNKNOWN. */
void ledger_book(struct ledger *ledger, struct span span, const struct player *player, int64_t cpu,
                 enum part part);

/* Time on a CPU: `part`, except where the thread was in the profiler. */
void ledger_book_running(struct ledger *ledger, struct span span, const struct player *player, int64_t cpu,
                         enum part part);

/* Time waiting for a CPU: throttled, or else the fault of whoever ran there. */
void ledger_book_waiting(struct ledger *ledger, struct span span, const struct player *player, int64_t cpu);

/* How much of the path the thread ran. */
int64_t ledger_running_ns(const struct ledger *ledger, const struct player *player);

#endif
