/*
 * What the GC threads agree on, for time in which any of them may be the one that matters. Those that sleep
 * interruptibly or wait in a join are taken to be waiting for the others, and have no say.
 */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_CONSENSUS_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_CONSENSUS_H

#include "converters/analysis/explain/thread_match.h"

struct consensus {
    struct span span;
    const struct matched_thread *speaker; /* The first that has a say, or NULL if none has, */
    const struct state_span *said;        /* and its state. */
    bool agreed;                          /* There is a speaker, and all the others are in that state too. */
};

/* A list of struct consensus that covers the schedule's window. The caller owns it. */
GArray *consensus_find(struct thread_match *match);

#endif
