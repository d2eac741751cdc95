/* Sorts the paused time of a run into topics, each of which can become a finding. */
#ifndef PAUSETRACE_OUTPUT_FINDINGS_TOPICS_H
#define PAUSETRACE_OUTPUT_FINDINGS_TOPICS_H

#include "converters/analysis/model/summary.h"
#include "converters/output/findings/ranking.h"

enum subject {
    SUBJECT_CAUSE,        /* The collecting of GCs that ran in the ordinary way. */
    SUBJECT_WHY,          /* The collecting of those that need not have run. */
    SUBJECT_SMALL_BUDGET, /* Short GCs that come too often. */
    SUBJECT_HEAP_LIMIT,   /* Full GCs of a heap that is near its hard limit. */
    SUBJECT_SUSPENSIONS,  /* Pauses with no collection. */
    SUBJECT_PART,         /* A part other than `gc`. */
};

/* What the young GCs, or those of generation 2, have of a topic. */
struct topic_share {
    int64_t ns;
    const struct pause *worst;
    int64_t worst_ns;
};

struct topic {
    enum subject subject;
    int value; /* Its enum cause, why or part. */
    enum requester request;

    int64_t ns;
    int64_t pauses;
    int64_t gcs;
    int64_t full_gcs; /* Of generation 2. */
    int64_t causes_ns[CAUSE_COUNT];
    int64_t quota_possible_ns; /* Of `runqueue`: how much may be a quota that could not be seen. */
    const struct pause *worst; /* Borrowed: the pause that has the most of its time. */
    int64_t worst_ns;
    struct topic_share shares[2]; /* Of a cause: its young GCs, and those of generation 2. */
    struct ranking callers;       /* By time. */
    struct ranking types;         /* By surviving bytes. */
    int64_t samples;              /* That the types are from. */
};

/* A list of struct topic, which frees their rankings with it. */
GArray *topics_list(const struct report *report);

#endif
